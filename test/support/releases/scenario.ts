// The history that every recorded site goes through, and the bill that it must end in.
import Decimal from 'decimal.js';
import { HASHMAP, type ApiClient } from '../api-client';
import type { Conf, TestSite } from '../margay';
import { BILLING_FILE, LATE, ON_TIME, playBilling } from './billing-history';
import { asLines } from './release-set';

const Exact = Decimal.clone({ precision: 60, rounding: Decimal.ROUND_HALF_EVEN });

/** Long past, so that every period is due whatever the clock says. */
export const hour = (n: number) => `2024-03-04T0${n}:00:00Z`;

/** The release rates hours 0 to 2, and fails to store hour 3. Its successor goes on through hour 5. */
const HOURS = [0, 1, 2, 3, 4, 5];
const JOURNAL_HOUR = 3;
const TASK_HOURS = [1, 2];
export const UNTIL = hour(HOURS.length);

export const SCRIPTS = '/v1/rating/module_config/pyscripts/scripts';

export const CONF: Conf = {
  DEFAULT: { auth_strategy: 'token', state_path: 'state' },
  api: { host_ip: '127.0.0.1', port: 0 },
  collect: { collector: 'file', metrics_conf: 'metrics.yml', first_period: hour(0) },
  fetcher: { backend: 'file' },
  collector_file: { path: 'usage.jsonl', settle_seconds: 0, wait_for_updates: false },
  fetcher_file: { path: 'usage.jsonl', settle_seconds: 0 },
};

const RESOURCES = [
  { scope: 'alpha', type: 'instance', id: 'vm-1', flavor: 'small', qty: '1' },
  { scope: 'alpha', type: 'volume', id: 'disk-1', flavor: 'ssd', qty: '123456789.123456789012345678' },
  { scope: 'béta', type: 'instance', id: 'vm "2", 東京', flavor: 'large', qty: '3' },
  { scope: 'béta', type: 'instance', id: 'vm-3', flavor: 'gpu', qty: '1' },
  { scope: 'béta', type: 'volume', id: 'disk-2', flavor: 'hdd', qty: '0.1' },
  { scope: 'paused', type: 'instance', id: 'vm-4', flavor: 'small', qty: '2' },
];

/** Those at zero have a rule that would price them, and must stay at zero. */
const PUSHED = [
  { scope: 'alpha', type: 'support', id: 'ticket', qty: '2', price: '30.000000000000000001' },
  { scope: 'béta', type: 'support', id: 'refund', qty: '1', price: '-12.5' },
  { scope: 'béta', type: 'instance', id: 'gift', qty: '4', price: '0' },
  { scope: 'outside', type: 'volume', id: 'trial', qty: '50', price: '0' },
].map((point) => ({ ...point, begin: hour(0) }));

const COSTS = {
  old: { small: '0.02', large: '0.08', volume: '0.001' },
  new: { small: '0.03', large: '0.1', volume: '0.0007' },
};

const card = ({ small, large, volume }: typeof COSTS.old) => `version: 1
services:
  instance:
    - { field: flavor, group: compute, flat: { small: ${small}, large: ${large} } }
    - { tenant: béta, group: compute, rate: 0.5 }
  volume:
    - { flat: ${volume} }
    - { level: 100, rate: 0.9 }
`;

const surcharge = (factor: string) => `from decimal import Decimal

for point in data['usage'].get('volume', []):
    point['rating']['price'] *= Decimal('${factor}')
`;

/** The source halves its figures after the recording, which shows whether a period was collected again. More would be billed unasked. */
const quantity = (qty: string, halved: boolean) => new Exact(qty).times(halved ? 1 : 2);

function usage(halved: boolean): string {
  const rows = HOURS.flatMap((n) =>
    RESOURCES.map(({ scope, type, qty, ...labels }) => ({
      ...{ time: hour(n), metric: type, value: quantity(qty, halved).toFixed() },
      ...{ project_id: scope, ...labels },
    })),
  );
  return asLines(rows.map((row) => JSON.stringify(row)));
}

/** The site's files as they are after the recording. */
export const FILES = {
  'metrics.yml': `metrics:
  instance: { unit: instance, groupby: [id], metadata: [flavor] }
  volume: { unit: GiB, groupby: [id], metadata: [flavor] }
`,
  'old-rates.yml': card(COSTS.old),
  'new-rates.yml': card(COSTS.new),
  'billing.yml': BILLING_FILE,
  'usage.jsonl': usage(true),
};

/** Lives through the history on an empty site, and gives the tokens. `refuseWrites` is for a store with a journal. */
export async function playScenario(site: TestSite, refuseWrites?: (refuse: boolean) => void) {
  site.write({ ...FILES, 'usage.jsonl': usage(false) });
  await site.ok(['db', 'upgrade']);
  const tokens = await createTokens(site);
  const server = await site.api();
  try {
    const api = server.withHeaders({ 'x-auth-token': tokens.admin });
    await site.ok(['rates', 'apply', 'old-rates.yml', '--from', hour(0), '--force']);
    await addScriptsAndDeletedRules(api);
    await api.ok('POST', '/v1/collector/mappings', { service: 'volume', collector: 'file' });
    await site.rate(hour(JOURNAL_HOUR));
    await api.ok('PATCH', '/v2/scope', { scope_id: 'paused', active: false });
    await push(api, PUSHED);
    await playBilling(site, (points) => push(api, points));
    await site.ok(['rates', 'apply', 'new-rates.yml', '--from', hour(TASK_HOURS[0]), '--force']);
    if (refuseWrites) {
      refuseWrites(true);
      const { code } = await site.run(['processor', '--once', '--until', hour(JOURNAL_HOUR + 1)]);
      if (code === 0) throw new Error('the store was to refuse a write, but the processor succeeded');
      refuseWrites(false);
    }
    const window = ['--from', hour(TASK_HOURS[0]), '--to', hour(TASK_HOURS[1])];
    await site.ok(['reprocess', 'béta', ...window, '--reason', 'a mistake', '--stored']);
    await site.ok(['task', 'cancel', '1']);
    await site.ok(['reprocess', 'alpha', ...window, '--reason', 'new prices']);
  } finally {
    await server.process.stop();
  }
  site.write(FILES);
  return tokens;
}

async function createTokens(site: TestSite): Promise<Record<string, string>> {
  const create = async (user: string, ...flags: string[]) =>
    JSON.parse((await site.ok(['token', 'create', user, ...flags, '--json'])).stdout);
  const admin = await create('admin', '--role', 'admin', '--project', 'alpha');
  const reader = await create('reader', '--role', 'reader', '--project', 'béta', '--expires', '2999-01-01');
  const revoked = await create('revoked', '--role', 'admin');
  await site.ok(['token', 'revoke', revoked.id]);
  return { admin: admin.token, reader: reader.token, revoked: revoked.token };
}

async function addScriptsAndDeletedRules(api: ApiClient) {
  const create = async (path: string, body: object) =>
    (await api.ok('POST', `${path}?force=true`, { ...body, start: hour(0) })).body;
  await create(SCRIPTS, { name: 'surcharge', data: surcharge('1.1') });
  const { script_id } = await create(SCRIPTS, { name: 'withdrawn', data: surcharge('7') });
  await api.ok('DELETE', `${SCRIPTS}/${script_id}`);
  const [{ service_id }] = (await api.ok('GET', `${HASHMAP}/services`)).body.services;
  const { mapping_id } = await create(`${HASHMAP}/mappings`, { service_id, cost: 9, tenant_id: 'alpha' });
  await api.ok('DELETE', `${HASHMAP}/mappings/${mapping_id}`);
  // The script multiplies, so the bill shows whether it still runs last.
  await api.enableModule('hashmap', 5);
  await api.enableModule('pyscripts', 2);
}

function push(api: ApiClient, points: typeof PUSHED) {
  const dataframes = points.map(({ begin, scope, type, id, qty, price }) => ({
    period: { begin, end: new Date(Date.parse(begin) + 3_600_000).toISOString() },
    usage: {
      [type]: [
        {
          ...{ vol: { unit: 'unit', qty }, rating: { price } },
          ...{ groupby: { project_id: scope, id }, metadata: { flavor: 'small' } },
        },
      ],
    },
  }));
  return api.ok('POST', '/v2/dataframes', { dataframes });
}

function priceOf({ scope, type, flavor }: (typeof RESOURCES)[number], qty: Decimal, costs: typeof COSTS.old) {
  if (type === 'instance') return qty.times(costs[flavor] ?? 0).times(scope === 'béta' ? '0.5' : 1);
  return qty
    .times(costs.volume)
    .times(qty.gte(100) ? '0.9' : 1)
    .times('1.1');
}

/** The points at `UNTIL`, in the form of `billOf`. */
export function expectedBill(journalled: boolean): string[] {
  const rated = RESOURCES.flatMap((resource) => {
    const { scope, type, id } = resource;
    return HOURS.filter((n) => scope !== 'paused' || n < JOURNAL_HOUR).map((n) => {
      const untouched = n < JOURNAL_HOUR && !(scope === 'alpha' && TASK_HOURS.includes(n));
      const fromJournal = journalled && n === JOURNAL_HOUR;
      const qty = quantity(resource.qty, !untouched && !fromJournal);
      const price = priceOf(resource, qty, untouched ? COSTS.old : COSTS.new).toDecimalPlaces(18);
      return [hour(n), scope, type, id, qty.toFixed(), price.toFixed()];
    });
  });
  const pushed = [...PUSHED, ...ON_TIME, ...LATE].map(({ begin, scope, type, id, qty, price }) => [
    begin,
    scope,
    type,
    id,
    qty,
    price,
  ]);
  return [...rated, ...pushed].map((cells) => cells.join(' | ')).sort();
}

export async function billOf(api: ApiClient): Promise<string[]> {
  return (await api.points())
    .map(({ begin, groupby, type, qty, price }) =>
      [begin, groupby.project_id, type, groupby.id, qty, price].join(' | '),
    )
    .sort();
}
