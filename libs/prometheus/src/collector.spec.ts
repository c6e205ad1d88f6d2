import { ReplyTimeoutError, type HttpRequest } from '@margay/http-client';
import { isMargayError, parseFields } from '@margay/sdk';
import { PROMETHEUS_EXTRA_ARGS, PrometheusCollector } from '.';
import { isOutage } from './reply';
import { canBatch, usageQuery, withoutFloatNoise } from './usage-query';

// These are faults that a healthy server does not show. The real one is in test/servers.
type Answer = (path: string, request: Omit<HttpRequest, 'url'>) => readonly [status: number, body: unknown];

const argsOf = (given = {}) => parseFields(PROMETHEUS_EXTRA_ARGS, given).values;
const metric = {
  name: 'cpu',
  type: 'cpu',
  unit: 'u',
  groupby: ['ns'],
  metadata: ['id'],
  extraArgs: argsOf(),
};
const replyOf = (status: number, body: unknown) => ({
  url: 'http://metrics.test/query',
  status,
  headers: {},
  text: typeof body === 'string' ? body : JSON.stringify(body),
});
const success = (resultType: string, result: unknown[], extra = {}) =>
  [200, { status: 'success', data: { resultType, result }, ...extra }] as const;
const matrix = (values: unknown[], extra = {}) => success('matrix', [{ metric: { ns: 'a' }, values }], extra);
const vectorOfTime: Answer = (_, { query }) =>
  success('vector', [{ metric: { ns: 'a' }, value: [Number(query?.time), query?.time] }]);

async function collect(answer: Answer, scopeIds = ['a']) {
  const send = (path: string, request: Omit<HttpRequest, 'url'>) =>
    Promise.resolve().then(() => replyOf(...answer(path, request)));
  const collector = new PrometheusCollector({ service: 'Prometheus', send, close: async () => {} }, 'ns');
  const periods = [0, 60].map((begin) => ({ begin, end: begin + 60 }));
  const series = await collector.collectBatch({
    metric,
    scopeIds,
    periods,
    signal: new AbortController().signal,
  });
  return series?.map(({ values }) => values);
}

test('builds the query from every extra argument', () => {
  const extraArgs = argsOf({
    ...{ aggregation_method: 'sum', range_function: 'delta', query_function: 'abs' },
    ...{ query_prefix: '2 *', query_suffix: '/ 3' },
  });
  expect(usageQuery({ ...metric, extraArgs }, 'ns', ['a.b', 'c"'], 600)).toBe(
    String.raw`2 * sum(abs(delta(cpu{ns=~"a\\.b|c\""}[600s]))) by (ns, id) / 3`,
  );
});

test('says that irange does not exist', () => {
  expect(parseFields(PROMETHEUS_EXTRA_ARGS, { range_function: 'irange' }).faults).toMatchObject([
    { reason: expect.stringContaining('Prometheus has no such function') },
  ]);
});

test.each([
  ['', '', true],
  ['clamp_min(', ', 0) / 1024 ^ 2', true],
  ['', '> bool .5', true],
  ['topk(3,', ')', false],
  ['sum(', ')', false],
  ['', 'or vector(0)', false],
  ['', '* on (id) group_left (flavor) info', false],
  ['', '/ e2', false],
  ['', '* time()', false],
])('prefix %j and suffix %j can be batched: %s', (query_prefix, query_suffix, expected) => {
  expect(canBatch(argsOf({ query_prefix, query_suffix }))).toBe(expected);
});

test.each([
  ['0.30000000000000004', '0.3'],
  ['-2.9999999999999996', '-3'],
  ['0.3333333333333333', '0.3333333333333333'],
  ['123456789012.0001', '123456789012.0001'],
  ['1000000000000001', '1000000000000001'],
  ['NaN', 'NaN'],
])('a computed %s is read as %s', (text, expected) => {
  expect(withoutFloatNoise(text)).toBe(expected);
});

test.each([
  ['a warning', matrix([], { warnings: ['remote read failed'] }), 'may have left data out'],
  ['a partial reply', matrix([], { isPartial: true }), 'marked as partial'],
  ['a login page', [200, '<html>Sign in</html>'], 'not the API'],
  ['an error inside a 200', [200, { status: 'error', error: 'no store' }], 'no store'],
  ['no result', [200, { status: 'success', data: { resultType: 'matrix' } }], 'not a matrix'],
  ['a value that is not text', matrix([[60, 1]]), 'malformed sample'],
  ['a histogram', success('matrix', [{ metric: {}, histograms: [] }]), 'histograms'],
  ['another scope', success('matrix', [{ metric: { ns: 'b' }, values: [] }]), 'not asked for'],
  ['a gateway time-out', [504, 'too slow'], 'HTTP 504'],
] as const)('%s is a failure', async (_, reply, message) => {
  await expect(collect(() => reply)).rejects.toThrow(message);
});

test('a hint on style is no failure', async () => {
  const warnings = ['PromQL info: metric might not be a counter'];
  expect(await collect(() => matrix([[120, '7']], { warnings }))).toEqual([[undefined, '7']]);
});

test.each([
  ['has no range queries', [404, 'Not Found']],
  ['moves the steps', matrix([[90, '1']])],
] as const)('asks for each period from a proxy that %s', async (_, reply) => {
  const answer: Answer = (path, request) => (path === 'query' ? vectorOfTime(path, request) : reply);
  expect(await collect(answer)).toEqual([['60', '120']]);
});

test('shortens its queries for a proxy that takes no POST', async () => {
  const scopeIds = ['a', ...Array.from({ length: 500 }, (_, index) => `scope-${index}`)];
  const answer: Answer = (_, { method, query }) => {
    if (method === 'POST') return [405, ''];
    return String(query?.query).includes('"a|') ? matrix([[60, '1']]) : success('matrix', []);
  };
  expect(await collect(answer, scopeIds)).toEqual([['1', undefined]]);
});

test('a slow query is no outage while the server answers others', async () => {
  expect(isOutage(replyOf(503, { status: 'error', errorType: 'timeout' }))).toBe(false);
  expect(isOutage(replyOf(503, 'Service Unavailable'))).toBe(true);
  const error: unknown = await collect((path) => {
    if (path === 'query') return success('vector', []);
    throw new ReplyTimeoutError('too slow');
  }).catch((caught: unknown) => caught);
  expect(isMargayError(error, 'too-large')).toBe(true);
});
