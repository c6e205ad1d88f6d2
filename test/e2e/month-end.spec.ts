// Runs the commands of docs/month-end.md, and compares what they print.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testSites } from '../support/margay';

const PAGE = readFileSync(join(__dirname, '../../docs/month-end.md'), 'utf8');

const row = (day: number, project_id: string, metric: string, value: number) =>
  `${JSON.stringify({ time: `2026-10-${String(day).padStart(2, '0')}T00:00:00Z`, metric, value, project_id, id: `${project_id}-1` })}\n`;
const USAGE = Array.from(
  { length: 31 },
  (_, index) => row(index + 1, 'lab', 'instance', 1) + row(index + 1, 'shop', 'instance', 2),
).join('');

const site = testSites()(
  {
    collect: { first_period: '2026-10-01', period: 86_400 },
    billing: { currency: 'EUR', hourly_types: 'instance' },
  },
  {
    'metrics.yml':
      'metrics:\n  instance: {unit: instance, groupby: [id]}\n  egress: {unit: GB, groupby: [id], extra_args: {aggregation_method: sum}}\n  gpu: {unit: gpu, groupby: [id]}\n',
    'usage.jsonl': USAGE + row(5, 'lab', 'egress', 80) + row(9, 'shop', 'gpu', 1),
    'rates.yml': 'version: 1\nservices: {instance: [{flat: 0.05, per: hour}]}\n',
    'billing.yml': /^```yaml\n(.*?)^```/ms.exec(PAGE)[1],
  },
);

const tidy = (text: string) =>
  text
    .replace(/^\{"level".*\n/gm, '')
    .replace(/Due on \S+/, 'Due on')
    .trim();

it("goes through a month's end as the page says", async () => {
  await site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-10-01', '--force']);
  await site.ok(['billing', 'apply', 'billing.yml', '--from', '2026-10']);
  await site.rate('2026-11-01');
  const steps = [...PAGE.matchAll(/^\$ margay (.*)\n((?:(?!\$ |```).*\n)*)/gm)];
  expect(steps.length).toBeGreaterThan(6);
  for (const [, command, printed] of steps) {
    if (command.startsWith('processor'))
      site.write({
        'usage.jsonl': readFileSync(join(site.folder, 'usage.jsonl'), 'utf8') + row(30, 'lab', 'egress', 50),
      });
    const { stdout, stderr } = await site.run(
      command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", '')),
    );
    expect([command, tidy(stderr + stdout)]).toEqual([command, tidy(printed)]);
  }
});

it('warns of the closed month wherever it can be changed', async () => {
  const warning = expect.stringContaining('2026-10 is closed for');
  const api = await site.api();
  const card = { card: 'version: 1\nservices: {instance: [{flat: 1}]}', from: '2026-10-15' };
  expect((await api.ok('POST', '/v2/rates/plan', card)).body.warnings).toContainEqual(warning);
  expect((await api.request('POST', '/v2/rates/apply', card)).body.message).toEqual(warning);
  const task = {
    scope_ids: ['lab'],
    start_reprocess_time: '2026-10-31',
    end_reprocess_time: '2026-10-31',
    reason: 'test',
  };
  expect((await api.ok('POST', '/v2/task/reprocesses', task)).headers.get('margay-warning')).toEqual(warning);
  const reset = async (state: string) =>
    (await api.ok('PUT', '/v2/scope', { scope_id: 'shop', state })).headers.get('margay-warning');
  expect([await reset('2026-11-01'), await reset('2026-10-31')]).toEqual([null, warning]);
});
