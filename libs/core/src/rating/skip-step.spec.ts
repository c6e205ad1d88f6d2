import { DataFrame, DataPoint } from '@margay/sdk';
import { silentLogger } from '../../../../test/support/in-process/plugin-context';
import { stubSites } from '../../../../test/support/in-process/stub-site';
import { SkipStep } from './skip-step';

const { load } = stubSites();
const steps: SkipStep[] = [];
afterAll(() => Promise.all(steps.map((step) => step.onModuleDestroy())));

async function open(conf: string, metrics = 'cpu: {unit: core}') {
  steps.push(
    new SkipStep(await load({ 'site.conf': conf, 'metrics.yml': `metrics:\n  ${metrics}` }), silentLogger),
  );
  return steps.at(-1)!;
}

async function kept(step: SkipStep) {
  const points = [0, 1, 2].map((qty) => new DataPoint({ unit: 'u', qty, price: qty * 10 }));
  const frame = new DataFrame(
    { begin: 0, end: 3600 },
    ['cpu', 'disk', 'ip'].map((type) => [type, points]),
  );
  const [result] = await step.apply([{ scopeId: 'a', frame }], new AbortController().signal);
  return [...result!.frame.entries()].map(([type, left]) => `${type} ${left.map(({ qty }) => qty)}`);
}

const general = (expression: string) => `[orchestrator]\nskip_datapoints_expression = ${expression}\n`;

test("a metric's expression replaces the general one", async () => {
  const step = await open(
    general('datapoint.get("vol", {}).get("qty", 0) == 0'),
    `raw: {alt_name: disk, unit: u, skip_datapoints_expression: "datapoint['rating']['price'] > 10"}
  ip: {unit: u, skip_datapoints_expression: "False"}`,
  );
  await step.check();
  expect(await kept(step)).toEqual(['cpu 1,2', 'disk 0,1', 'ip 0,1,2']);
});

test.each(['', general('False')])('%j needs no Python', async (conf) => {
  const step = await open(`${conf}[python]\ninterpreter = /absent/python`);
  await step.check();
  expect(await kept(step)).toEqual(['cpu 0,1,2', 'disk 0,1,2', 'ip 0,1,2']);
});

test('a faulty expression is a failure that names it', async () => {
  await expect((await open(general('qty = 0'))).check()).rejects.toThrow(/\[orchestrator\] skip.*line 1/);
  await expect(kept(await open(general('datapoint["qty"]')))).rejects.toThrow(/KeyError: 'qty'/);
});
