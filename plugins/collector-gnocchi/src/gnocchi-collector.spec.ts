import type { RequestListener } from 'node:http';
import { isMargayError } from '@margay/sdk';
import { createPlugin, sampleMetric } from '@margay/testkit';
import { serveOnLoopback, type LoopbackServer } from '../../../test/support/servers/loopback';
import plugin from './index';

// The real servers are in test/servers. This one counts requests, and sends what they never should.
let answer: (path: string) => [status: number, body: unknown] | undefined;
let paths: string[];
const listener: RequestListener = (request, response) => {
  const path = request.url!.split('?')[0]!;
  paths.push(path);
  const [status, body] = answer(path) ?? [];
  if (status) response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
};
let server: LoopbackServer;
beforeAll(async () => {
  server = await serveOnLoopback(listener);
});
afterAll(() => server.stop());

const metricWith = (extraArgs = {}) =>
  sampleMetric(plugin, 'cpu', { resource_type: 'instance', ...extraArgs });

async function collect(extraArgs = {}, timeout = 60) {
  paths = [];
  const gnocchi_endpoint = `${server.url}/v1/`;
  const collector = createPlugin(plugin, {
    gnocchi_auth_type: 'basic',
    gnocchi_user: 'admin',
    gnocchi_endpoint,
    timeout,
  });
  const periods = [0, 1, 2, 3].map((hour) => ({ begin: hour * 3600, end: (hour + 1) * 3600 }));
  const request = { metric: metricWith(extraArgs), scopeIds: ['a', 'b', 'c'], periods };
  try {
    return await collector.collectBatch!({ ...request, signal: new AbortController().signal });
  } finally {
    await collector.stop!();
  }
}

const revision = (project_id: string) => ({ id: 'r', original_resource_id: 'r', project_id });

test.each([
  ['steady resources', {}, [], 1],
  ['a changed resource', {}, [revision('a'), revision('a')], 1 + 4],
  ['a moved resource', {}, [revision('a'), revision('b')], 1 + 4 * 3],
  ['a rate', { re_aggregation_method: 'rate:max' }, [], 4],
  ['a granularity that straddles periods', { force_granularity: 7200 }, [], 4],
])('the requests for %s', async (_, extraArgs, revisions, count) => {
  answer = (path) => [200, path.includes('search') ? revisions : []];
  await collect(extraArgs);
  expect(paths.filter((path) => path === '/v1/aggregates')).toHaveLength(count);
});

const group = { id: 'r', project_id: 'a' };
const rows = (...aggregated: unknown[]) => [{ group, measures: { measures: { aggregated } } }];

test.each<[number, unknown]>([
  [404, '<h1>Not Found</h1>'],
  [404, { description: 'The resource could not be found.' }],
  [400, { description: { cause: 'Invalid input' } }],
  [200, '<html>Log in</html>'],
  [200, ''],
  [200, [{ group, measures: { measures: { r: {} } } }]],
  [200, rows(['1970-01-01T00:00:00+00:00', 3600, null])],
  [200, rows(['1970-01-02T00:00:00+00:00', 3600, 1])],
])('%d %j is a failure', async (status, body) => {
  answer = (path) => (path.endsWith('aggregates') ? [status, body] : [200, []]);
  await expect(collect()).rejects.toThrow(/^Gnocchi/);
});

test('a hang is an outage only if a trivial request hangs too', async () => {
  answer = (path) => (path.endsWith('aggregates') ? undefined : [200, []]);
  expect(isMargayError(await collect({}, 1).catch((error) => error), 'too-large')).toBe(true);
  answer = () => undefined;
  await expect(collect({}, 0.1)).rejects.toMatchObject({ kind: 'unavailable' });
});

test.each([
  [{}, [], []],
  [{ force_granularity: 300 }, [], [/finer than the period/]],
  [{ force_granularity: 86_400 }, [], [/coarser than the period/]],
  [{ force_granularity: 0, re_aggregation_method: 'rate:mean' }, [], [/coarsest/, /two buckets/]],
  [{ custom_query: '(metric METRIC_NAME mean)' }, [/aggregate/], []],
])('the check of %j', (extraArgs, faults, warnings) => {
  const matching = (patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));
  expect(plugin.checkMetric!(metricWith(extraArgs), { scopeKey: 'project_id', periodLength: 3600 })).toEqual({
    faults: matching(faults),
    warnings: matching(warnings),
  });
});

test('options that cannot work are refused', () => {
  expect(() => createPlugin(plugin, {})).toThrow(/set auth_url, username, password/);
  expect(() => createPlugin(plugin, { gnocchi_auth_type: 'basic' })).toThrow(/gnocchi_endpoint/);
  expect(() => createPlugin(plugin, { interface: 'private' })).toThrow(/public, internal, admin/);
  expect(() => metricWith({ aggregation_method: '100pct' })).toThrow(/aggregation_method/);
  expect(metricWith({ aggregation_method: 'rate:95pct' }).extraArgs.aggregation_method).toBe('rate:95pct');
});
