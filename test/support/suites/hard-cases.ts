import { parseTime } from '@margay/sdk';
import type { ApiClient, Json } from '../api-client';
import { expectExportsMatchSummary } from './export-sums';
import { createRules, plain, prometheusConf, withApi, withPrometheus, type SiteMaker } from '../golden-bill';
import type { Conf } from '../margay';
import { openMetrics, type Sample } from '../data/open-metrics';

const BEGIN = parseTime('2026-11-02T00:00:00Z');
const WINDOW = 'begin=2026-11-02&end=2026-11-03';
const AWKWARD = ['say "hi"', "it's", 'back\\slash\\', 'a,b=c d', 'two\nlines', '雲'];
const LOOKALIKES = ['team', 'Team', 'te.m', 'tea+m', 'team|x', '.*'];

const METRICS = `
metrics:
  vm: {unit: instance, groupby: [id], metadata: [flavor, vcpus]}
  bytes: {unit: B, groupby: [id]}
  tenths: {unit: part, groupby: [id], extra_args: {aggregation_method: sum}}
  disk: {unit: GiB, groupby: [id, type], metadata: [unit, price, time]}
`;

const RULES = [
  ...[
    { service: 'vm', field: 'flavor', value: 'small', cost: '1' },
    { service: 'vm', field: 'flavor', value: 'large', cost: '4' },
    ...AWKWARD.map((value) => ({ service: 'vm', field: 'flavor', value, cost: '7' })),
    { service: 'bytes', cost: '0.000000001' },
    { service: 'tenths', cost: '1' },
    { service: 'disk', field: 'type', value: 'ssd', cost: '2' },
    { service: 'disk', field: 'unit', value: 'rack-4', cost: '0.5', group: 'racks' },
  ].map((rule) => ({ kind: 'mapping', type: 'flat', ...rule })),
  { kind: 'threshold', type: 'flat', service: 'vm', field: 'vcpus', level: '0', cost: '10' },
];

function sample(project_id: string, metric: string, value: string, labels = {}, minute = 10): Sample {
  return { metric, labels: { project_id, id: 'one', ...labels }, value, time: BEGIN + minute * 60 };
}

const USAGE = [
  sample('resize', 'vm', '1', { flavor: 'small' }),
  sample('resize', 'vm', '1', { flavor: 'large' }, 40),
  sample('digits', 'bytes', '123456789012'),
  ...['a', 'b', 'c'].map((id) => sample('three-points', 'tenths', '0.1', { id })),
  ...[10, 20, 30].map((minute) => sample('three-samples', 'tenths', '0.1', {}, minute)),
  ...['NaN', '+Inf', '5000000000'].map((value) => sample('nan', 'bytes', value, { id: value })),
  sample('threshold', 'vm', '1', { id: 'absent', flavor: 'small' }),
  sample('threshold', 'vm', '1', { id: 'present', flavor: 'small', vcpus: '2' }),
  ...AWKWARD.map((text) => sample(text, 'vm', '1', { id: text, flavor: text })),
  ...LOOKALIKES.map((scope, index) => sample(scope, 'tenths', String(2 ** index))),
  sample('names', 'disk', '10', { type: 'ssd', unit: 'rack-4', price: 'high', time: 'noon' }),
];
const SCOPES = [...new Set(USAGE.map(({ labels }) => labels.project_id as string))];

/** What a site has billed for the hard cases. */
export interface HardBill {
  /** A scope's points as `[type, id, qty, price]`. */
  lines(scope: string): string[][];
  point(scope: string): Json;
  /** A scope's `[qty, price]`: from a summary grouped by scope, which must agree with one filtered to it. */
  total(scope: string): string[] | undefined;
  readonly run: { skipped: number };
}

async function totalsOf(api: ApiClient, query: string): Promise<Map<string, string[]>> {
  const { exact } = await api.ok(
    'GET',
    `/v2/summary?${WINDOW}&response_format=object&groupby=project_id&${query}`,
  );
  return new Map(exact.results.map((row: Json) => [row.project_id, [plain(row.qty), plain(row.rate)]]));
}

/** Rates the cases from a real Prometheus. `conf` may name a new, empty database or store. */
function rateHardCases(makeSite: SiteMaker, conf: Conf = {}): Promise<HardBill> {
  const samples = [...USAGE, ...SCOPES.map((scope) => sample(scope, 'project', '1'))];
  return withPrometheus(openMetrics(samples), (server) => {
    const site = makeSite(prometheusConf(server.apiUrl, 'project'), { 'metrics.yml': METRICS });
    return withApi(site, conf, async (api) => {
      await createRules(api, RULES);
      const { stdout } = await site.ok(['processor', '--once', '--until', '2026-11-02T02:00:00Z', '--json']);
      const points = await api.points();
      const grouped = await totalsOf(api, '');
      const filtered = new Map<string, Map<string, string[]>>();
      for (const scope of SCOPES) {
        filtered.set(scope, await totalsOf(api, `filter=${encodeURIComponent(`project_id:${scope}`)}`));
      }
      await expectExportsMatchSummary(api, WINDOW);
      const pointsOf = (scope: string) => points.filter(({ groupby }) => groupby.project_id === scope);
      return {
        run: JSON.parse(stdout),
        point: (scope) => pointsOf(scope)[0],
        lines: (scope) =>
          pointsOf(scope)
            .map(({ type, groupby, qty, price }) => [type, groupby.id, plain(qty), plain(price)])
            .sort(),
        total(scope) {
          expect(filtered.get(scope)).toEqual(new Map([[scope, grouped.get(scope)]]));
          return grouped.get(scope);
        },
      };
    });
  });
}

/** Usage that is easily billed wrong, each kind with the right bill. */
const HARD_CASES: readonly { name: string; check(bill: HardBill): void }[] = [
  {
    name: 'a resource resized within a period pays for both sizes',
    check(bill) {
      expect(bill.lines('resize')).toEqual([
        ['vm', 'one', '1', '1'],
        ['vm', 'one', '1', '4'],
      ]);
      expect(bill.total('resize')).toEqual(['2', '5']);
    },
  },
  {
    name: 'a twelve-digit quantity keeps every digit',
    check(bill) {
      expect(bill.lines('digits')).toEqual([['bytes', 'one', '123456789012', '123.456789012']]);
      expect(bill.total('digits')).toEqual(['123456789012', '123.456789012']);
    },
  },
  {
    name: 'three times 0.1 is 0.3, as points and as samples',
    check(bill) {
      expect(bill.total('three-points')).toEqual(['0.3', '0.3']);
      expect(bill.total('three-samples')).toEqual(['0.3', '0.3']);
    },
  },
  {
    name: 'NaN and infinity are skipped and counted, and the usage beside them is billed',
    check(bill) {
      expect(bill.lines('nan')).toEqual([['bytes', '5000000000', '5000000000', '5']]);
      expect(bill.run.skipped).toBe(2);
    },
  },
  {
    name: 'a field threshold is not reached by an absent label',
    check(bill) {
      expect(bill.lines('threshold')).toEqual([
        ['vm', 'absent', '1', '1'],
        ['vm', 'present', '1', '11'],
      ]);
    },
  },
  {
    name: 'scope ids and labels may hold quotes, backslashes and commas',
    check(bill) {
      for (const text of AWKWARD) {
        expect(bill.lines(text)).toEqual([['vm', text, '1', '7']]);
        expect(bill.point(text).metadata.flavor).toBe(text);
        expect(bill.total(text)).toEqual(['1', '7']);
      }
    },
  },
  {
    name: 'labels may be named type, unit, price or time',
    check(bill) {
      expect(bill.point('names')).toMatchObject({
        ...{ type: 'disk', unit: 'GiB', groupby: { type: 'ssd' } },
        metadata: { unit: 'rack-4', price: 'high', time: 'noon' },
      });
      expect(bill.total('names')).toEqual(['10', '25']);
    },
  },
  {
    name: 'scopes that differ only by case or by a regular-expression character stay apart',
    check(bill) {
      const amounts = LOOKALIKES.map((_, index) => String(2 ** index));
      expect(LOOKALIKES.map((scope) => bill.total(scope))).toEqual(amounts.map((amount) => [amount, amount]));
    },
  },
];

/** Declares one test for each hard case. `conf` is asked for once, when the servers are up. */
export function describeHardCases(makeSite: SiteMaker, conf: () => Conf | Promise<Conf> = () => ({})) {
  describe('hard cases', () => {
    let bill: HardBill;
    beforeAll(async () => {
      bill = await rateHardCases(makeSite, await conf());
    });
    test.each(HARD_CASES)('$name', (hardCase) => hardCase.check(bill));
  });
}
