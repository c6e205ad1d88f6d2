// What a release is asked about a recorded site. A set keeps the questions with the answers.
import { HASHMAP, type ApiClient } from '../api-client';
import type { Question } from './answers';
import { ACCOUNT, CLOSED_MONTH, OPEN_MONTH } from './billing-history';
import { hour, SCRIPTS, UNTIL } from './scenario';

const DAY = `begin=${hour(0)}&end=${UNTIL}`;
const WINDOW = ['--begin', hour(0), '--end', UNTIL];

const BILLING_PATHS = [
  ...[CLOSED_MONTH, OPEN_MONTH].flatMap((month) => [
    `/v2/statements?month=${month}`,
    `/v2/statements/${month}/${ACCOUNT}`,
    `/v2/budgets?month=${month}`,
    `/v2/accounts/${ACCOUNT}?month=${month}`,
  ]),
  `/v2/statements/export?month=${CLOSED_MONTH}&format=csv`,
  `/v2/accounts/${ACCOUNT}/statements`,
  '/v2/billing/history',
  '/v2/scope/descriptions',
  `/v2/costs?${DAY}&groupby=billing_account`,
  `/v2/completeness?${DAY}`,
  '/v2/notices/1',
  '/v2/events',
];

const get = (path: string, user = 'admin'): Question => ({ request: `GET ${path}`, user });
const json = (...command: string[]): Question => ({ command: [...command, '--json'] });

/** Commands are slow to start, so those that do not read the store are asked only with `everyCommand`. */
export async function questionsFor(api: ApiClient, everyCommand: boolean): Promise<Question[]> {
  const resources = [{ service: 'volume', desc: { flavor: 'ssd' }, volume: '200.5' }];
  return [
    ...[
      `/v2/dataframes?${DAY}`,
      `/v2/dataframes?${DAY}&filters=flavor:small&offset=2&limit=3`,
      `/v2/dataframes?${DAY}&filters=type:none`,
      `/v2/summary?${DAY}`,
      `/v2/summary?${DAY}&groupby=project_id,type&response_format=object`,
      `/v2/summary?${DAY}&groupby=time,flavor`,
      `/v2/summary?${DAY}&groupby=time-d,id&sort=-rate`,
      `/v2/summary?${DAY}&groupby=type&custom_fields=MAX(qty) AS peak,COUNT(price) AS points`,
      '/v2/summary?begin=2024-03-01&end=2024-04-01&groupby=type',
      '/v2/summary?begin=never',
      `/v2/export?${DAY}&format=csv`,
      `/v2/export?${DAY}&format=focus&filters=type:support`,
      `/v1/report/total?${DAY}&all_tenants=true`,
      `/v1/report/summary?${DAY}&all_tenants=true&groupby=tenant_id,res_type`,
      `/v1/report/tenants?${DAY}`,
      `/v1/storage/dataframes?${DAY}&tenant_id=alpha`,
      '/v2/scope',
      '/v2/task/reprocesses',
      '/v2/rating/modules/hashmap',
      '/v1/rating/modules/pyscripts',
      '/v1/collector/mappings',
      '/v1/info/metrics',
      SCRIPTS,
      `${SCRIPTS}?deleted=true`,
      ...(await rulePaths(api)),
      ...BILLING_PATHS,
    ].map((path) => get(path)),
    { ...get('/v2/identity', 'reader'), listsGrow: true },
    get(`/v2/summary?${DAY}&groupby=project_id`, 'reader'),
    get(`/v2/statements?month=${CLOSED_MONTH}`, 'reader'),
    get('/v2/scope', 'reader'),
    get('/v2/scope', 'revoked'),
    { request: 'POST /v1/rating/quote', user: 'admin', body: JSON.stringify({ resources }) },
    // These were rated by rules that have changed since.
    json('explain', '--begin', hour(1), '--end', hour(2)),
    json('unpriced', ...WINDOW, '--exit-code'),
    json('token', 'list'),
    ...(everyCommand
      ? [
          json('summary', ...WINDOW, '--groupby', 'project_id'),
          json('simulate', 'new-rates.yml', ...WINDOW),
          json('rates', 'plan', 'old-rates.yml', '--from', hour(2), '--exit-code'),
          json('statement', 'list', '--month', CLOSED_MONTH),
          json('scope', 'list'),
          json('task', 'list'),
          { ...json('module', 'list'), listsGrow: true },
          { ...json('config', 'check'), listsGrow: true },
        ]
      : []),
  ];
}

async function rulePaths(api: ApiClient): Promise<string[]> {
  const paths = ['services', 'groups'];
  const owners: string[] = [];
  for (const { service_id } of (await api.ok('GET', `${HASHMAP}/services`)).body.services) {
    const path = `fields?service_id=${service_id}`;
    const { fields } = (await api.ok('GET', `${HASHMAP}/${path}`)).body;
    paths.push(path, `thresholds?service_id=${service_id}`);
    owners.push(`service_id=${service_id}`, ...fields.map(({ field_id }) => `field_id=${field_id}`));
  }
  paths.push(...owners.flatMap((owner) => [`mappings?${owner}`, `mappings?${owner}&deleted=true`]));
  return paths.map((path) => `${HASHMAP}/${path}`);
}
