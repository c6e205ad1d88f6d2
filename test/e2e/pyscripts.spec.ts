import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Json } from '../support/api-client';
import { testSites } from '../support/margay';

const SCRIPTS = '/v1/rating/module_config/pyscripts/scripts';
const UNTIL = '2026-11-02T02:00:00Z';
const SCOPES = ['dies', 'fine', 'hangs', 'raises'];
const newSite = testSites();

const usage = SCOPES.flatMap((project_id) =>
  ['00', '01'].flatMap((hour) =>
    [3, 0].map((value) => ({
      time: `2026-11-02T${hour}:30:00Z`,
      metric: 'usage',
      value,
      project_id,
      id: `vm${value}`,
    })),
  ),
);
const files = { 'usage.jsonl': usage.map((row) => JSON.stringify(row)).join('\n') };

const PRICING = `from decimal import Decimal
points = data['usage']['usage']
assert len({point['groupby']['project_id'] for point in points}) == 1
for point in points:
    point['rating']['price'] = point['rating']['price'] * 2 + point['vol']['qty'] * Decimal('0.1')
    point['metadata']['hour'] = str(data['period']['begin'].hour)
print('rated')
`;

const FAULTY = `import os, time
scope = data['usage']['usage'][0]['groupby']['project_id']
if data['period']['begin'].hour == 1:
    if scope == 'raises': raise ValueError('no tariff')
    if scope == 'dies': os._exit(9)
    if scope == 'hangs':
        with open('hangs.log', 'a') as log: log.write('x')
        time.sleep(600)
`;

test('scripts price after hashmap, and one that fails holds back only its scope', async () => {
  const skip = "datapoint['rating']['price'] == 0";
  const site = newSite(
    { python: { time_limit: 3 }, orchestrator: { skip_datapoints_expression: skip, max_workers: 1 } },
    files,
  );
  const api = await site.api();
  const upload = (name: string, data: string) =>
    api.request('POST', `${SCRIPTS}?force=true`, { name, data, start: '2026-01-01' });
  await api.priceFlat({ usage: '0.5' });
  await api.enableModule('hashmap', 2);
  await api.enableModule('pyscripts', 1);

  expect(await upload('broken', 'if data\n')).toMatchObject({
    status: 400,
    body: { faultstring: expect.stringMatching(/line 1/) },
  });
  const created = await upload('pricing', PRICING);
  expect([created.status, created.headers.get('location')]).toEqual([
    201,
    `${api.url}${SCRIPTS}/${created.body.script_id}`,
  ]);
  const { script_id } = (await upload('faulty', FAULTY)).body;

  expect((await site.run(['processor', '--once', '--until', UNTIL])).code).not.toBe(0);
  const errors = (await api.ok('GET', '/v2/scope')).body.results.map((s: Json) => [s.scope_id, s.last_error]);
  expect(Object.fromEntries(errors)).toEqual({
    fine: null,
    dies: expect.stringMatching(/T01:00:00Z.*exit status 9/),
    hangs: expect.stringMatching(/time limit of 3 s[^]*<script faulty>", line 8/),
    raises: expect.stringMatching(/Traceback[^]*line 4[^]*ValueError: no tariff/),
  });
  expect(readFileSync(join(site.folder, 'hangs.log'), 'utf8').length).toBeLessThanOrEqual(2);
  const bill = async () =>
    (await api.points()).map((p) => `${p.metadata.hour} ${p.groupby.project_id} ${p.price}`).sort();
  expect(await bill()).toEqual([...SCOPES.map((scope) => `0 ${scope} 3.3`), '1 fine 3.3']);

  expect((await api.request('DELETE', SCRIPTS, { script_id })).status).toBe(204);
  await site.rate(UNTIL);
  expect(await bill()).toEqual([0, 1].flatMap((hour) => SCOPES.map((scope) => `${hour} ${scope} 3.3`)));
  await api.process.stop();
});

test('an expression that is not Python stops the start', async () => {
  const site = newSite({ orchestrator: { skip_datapoints_expression: 'qty = 0' } }, files);
  for (const command of ['config check', `processor --once --until ${UNTIL}`]) {
    await expect(site.ok(command.split(' '))).rejects.toThrow(
      /skip_datapoints_expression is not a Python expression/,
    );
  }
});
