import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CALENDAR_LABELS, Decimal } from '@margay/sdk';
import { HASHMAP, type ApiClient, type Json } from './api-client';
import { expectExportsMatchSummary } from './suites/export-sums';
import type { Conf, TestSite, testSites } from './margay';
import { startPrometheus, type Prometheus } from './servers';

export type SiteMaker = ReturnType<typeof testSites>;
export type Points = Awaited<ReturnType<ApiClient['points']>>;

const fixture = (name: string) => readFileSync(join(__dirname, '../fixtures/golden', name), 'utf8');

export const GOLDEN_UNTIL = '2026-11-02T06:00:00Z';
export const GOLDEN_USAGE = fixture('usage.om');

/** An amount without trailing zeros. */
export const plain = (amount: string) => new Decimal(amount).toFixed();

/** Fetches scopes by `metric`, and collects, from this Prometheus. */
export function prometheusConf(url: string, metric: string): Conf {
  return {
    collect: { collector: 'prometheus' },
    fetcher: { backend: 'prometheus' },
    collector_prometheus: { prometheus_url: url, retries: 0 },
    fetcher_prometheus: { prometheus_url: url, retries: 0, metric },
  };
}

/** Runs `work` with a Prometheus that holds these samples. */
export async function withPrometheus<T>(openMetrics: string, work: (server: Prometheus) => Promise<T>) {
  const server = await startPrometheus({ openMetrics });
  return work(server).finally(() => server.stop());
}

/** Runs `work` with the API of a site, after preparing any database or store of its own that `conf` names. */
export async function withApi<T>(site: TestSite, conf: Conf, work: (api: ApiClient) => Promise<T>) {
  if (conf.database ?? conf.storage) await site.configure(conf).ok(['db', 'upgrade']);
  const api = await site.configure(conf).api();
  return work(api).finally(() => api.process.stop());
}

/** Creates rules that name their service, field and group, through the routes that a client would use. */
export async function createRules(api: ApiClient, rules: readonly Json[]) {
  const ids = new Map<string, string>();
  const idOf = async (kind: string, body: object) => {
    const key = JSON.stringify([kind, body]);
    if (!ids.has(key)) ids.set(key, (await api.ok('POST', `${HASHMAP}/${kind}s`, body)).body[`${kind}_id`]);
    return ids.get(key);
  };
  await api.enableModule('hashmap');
  for (const { kind, service, field, group, ...terms } of rules) {
    const service_id = await idOf('service', { name: service });
    await api.ok('POST', `${HASHMAP}/${kind}s?force=true`, {
      ...(field ? { field_id: await idOf('field', { name: field, service_id }) } : { service_id }),
      group_id: group && (await idOf('group', { name: group })),
      start: kind === 'mapping' ? '2026-01-01T00:00:00' : undefined,
      ...terms,
    });
  }
}

export function goldenSite(makeSite: SiteMaker, prometheusUrl: string) {
  return makeSite(prometheusConf(prometheusUrl, 'server_status'), { 'metrics.yml': fixture('metrics.yml') });
}

export function createGoldenRules(api: ApiClient) {
  return createRules(api, JSON.parse(fixture('rules.json')));
}

/** The same 290 points as CloudKitty's. It stored doubles, so amounts may differ by one part in 10^12. */
export function expectGoldenPoints(points: Points) {
  const keyOf = (begin: string, type: string, labels: object) => {
    const own = Object.entries(labels).filter(([name]) => !CALENDAR_LABELS.some((label) => label === name));
    return JSON.stringify([begin.slice(0, 19), type, own.sort()]);
  };
  const expected = new Map<string, string[]>(
    JSON.parse(fixture('expected.json')).map(([begin, type, labels, ...amounts]: Json) => [
      keyOf(begin, type, labels),
      amounts,
    ]),
  );
  const isClose = (ours: string, theirs = 'NaN') =>
    new Decimal(ours).minus(theirs).abs().lte(new Decimal(theirs).abs().times('1e-12'));
  const found = points.map(({ begin, type, groupby, metadata, qty, price }) => {
    const key = keyOf(begin, type, { ...metadata, ...groupby });
    const theirs = expected.get(key) ?? [];
    return [key, [qty, price].map((ours, index) => (isClose(ours, theirs[index]) ? theirs[index] : ours))];
  });
  expect(found).toHaveLength(290);
  expect(found.sort()).toEqual([...expected].sort());
}

/** The drafts under `billing.yml`, to the last word and digit. */
async function expectGoldenStatements(api: ApiClient) {
  await api.ok('POST', '/v2/billing/apply', { file: fixture('billing.yml'), from: '2026-11' });
  const { text } = await api.ok('GET', '/v2/statements/export?month=2026-11');
  expect(text.replaceAll('\r\n', '\n')).toBe(fixture('statements.csv'));
}

/**
 * Rates the golden cloud from a real Prometheus, checks the bill and gives its points. `conf` may
 * name a new, empty database or store.
 */
export function checkGoldenBill(makeSite: SiteMaker, conf: Conf = {}): Promise<Points> {
  return withPrometheus(GOLDEN_USAGE, (server) => {
    const site = goldenSite(makeSite, server.apiUrl);
    return withApi(site, conf, async (api) => {
      await createGoldenRules(api);
      await site.rate(GOLDEN_UNTIL);
      const audit = await api.ok('POST', '/v2/audit', { begin: '2026-11-02', end: GOLDEN_UNTIL });
      expect(audit.body).toMatchObject({ agree: true, unvouched: [] });
      // For three points only a `rate` is in force, and CloudKitty bills them at zero too.
      const notices: Json[] = (await api.ok('GET', '/v2/notices')).body.results;
      expect(notices.map(({ code, types, count }) => `${code} ${types} ${count}`).sort()).toEqual([
        'unpriced-usage drift 1',
        'unpriced-usage instance.active 2',
      ]);
      const points = await api.points();
      expectGoldenPoints(points);
      const total = (
        await api.ok('GET', '/v2/summary?begin=2026-11-02&end=2026-11-03&response_format=object')
      ).exact;
      expect(plain(total.results[0].rate)).toBe(Decimal.sum(...points.map(({ price }) => price)).toFixed());
      await expectExportsMatchSummary(api, 'begin=2026-11-02&end=2026-11-03');
      await expectGoldenStatements(api);
      return points;
    });
  });
}
