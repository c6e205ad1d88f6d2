import { ReplyTimeoutError, type HttpRequest } from '@margay/http-client';
import { isMargayError, parseFields, type Doubt } from '@margay/sdk';
import { checkPrometheusMetric, metricsIn, PROMETHEUS_EXTRA_ARGS, PrometheusCollector, selector } from '.';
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

async function collect(answer: Answer, scopeIds = ['a'], doubt?: (doubt: Doubt) => void) {
  const send = (path: string, request: Omit<HttpRequest, 'url'>) =>
    Promise.resolve().then(() =>
      replyOf(
        ...(String(request.query?.query).includes('[1s:1s]') ? success('vector', []) : answer(path, request)),
      ),
    );
  const collector = new PrometheusCollector(
    { service: 'Prometheus', send, close: async () => {} },
    { scopeKey: 'ns', periodLength: 60 },
  );
  const periods = [0, 60].map((begin) => ({ begin, end: begin + 60 }));
  const series = await collector.collectBatch({
    metric,
    scopeIds,
    periods,
    doubt,
    signal: new AbortController().signal,
  });
  return series?.map(({ values }) => values);
}

test('builds the query from every extra argument', async () => {
  const extraArgs = argsOf({
    ...{ aggregation_method: 'sum', range_function: 'delta', query_function: 'abs' },
    ...{ query_prefix: '2 *', query_suffix: '/ 3' },
  });
  const target = { scopeKey: 'ns', scopeIds: ['a.b', 'c"'], seconds: 600, range: async () => '599999ms' };
  expect(await usageQuery({ ...metric, extraArgs }, target)).toBe(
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

// These words are those of the servers' source, since none of them can be installed for the tests.
test.each([
  { infos: ['PromQL info: ignored histogram in max aggregation (1:5)'] },
  { warnings: ['PromQL info: ignored histogram in max aggregation (1:5)'] },
])('samples that the query passed over are a doubt: %j', async (notes) => {
  const doubts: Doubt[] = [];
  const answer = () => matrix([[120, '7']], notes);
  expect(await collect(answer, ['a'], (doubt) => doubts.push(doubt))).toEqual([[undefined, '7']]);
  expect(doubts).toMatchObject([
    { code: 'samples-dropped', message: expect.stringMatching(/max aggregation$/) },
  ]);
  await expect(collect(answer)).rejects.toThrow('left samples out');
});

test.each([
  [
    'Thanos',
    { status: 'error', error: 'expanding series: rpc error: code = Aborted desc = limit 5 violated (got 6)' },
  ],
  ['Mimir', { status: 'error', error: 'the query exceeded the maximum number of chunks (limit: 30 chunks)' }],
  [
    "Mimir's store gateway",
    { status: 'error', error: 'rpc error: code = Code(422) desc = limit 30 exceeded' },
  ],
  [
    'a front end, as text',
    'the query time range exceeds the limit (query length: 2160h0m0s, limit: 768h0m0s)',
  ],
])('halves a query that is too large for %s', async (_, refusal) => {
  const answer: Answer = (path, request) => (path === 'query' ? vectorOfTime(path, request) : [422, refusal]);
  expect(await collect(answer)).toEqual([['60', '120']]);
});

test('a store that Thanos cannot reach is an outage', async () => {
  const error = 'proxy Series(): rpc error: code = Unavailable desc = connection refused';
  await expect(collect(() => [422, { status: 'error', error }])).rejects.toMatchObject({
    kind: 'unavailable',
  });
});

test.each([
  ['cpu', 'cpu{a="b"}'],
  ['cpu{}', 'cpu{a="b"}'],
  [String.raw`cpu { x =~ "}\",", y!='z', }`, String.raw`cpu{x =~ "}\",", y!='z', a="b"}`],
  ['{__name__=~"cpu|gpu"}', '{__name__=~"cpu|gpu", a="b"}'],
  ['cpu.time{x="y"}', '{__name__="cpu.time", x="y", a="b"}'],
  ['x{a="c"} or y{a="d"}', String.raw`{__name__="x{a=\"c\"} or y{a=\"d\"}", a="b"}`],
])('the metric %s is selected by %s', (name, expected) => {
  expect(selector(name, ['a="b"'])).toBe(expected);
});

test("finds the metrics in an operator's query", () => {
  const query = 'sum by (ns) (rate(cpu{$scope, x="no["}[$period:1m]) * on (id) info:x[5m] or {a="b"}) # not{';
  expect(metricsIn(query)).toEqual(['cpu', 'info:x']);
});

test.each([
  ['cpu{mode=idle}', {}, 'is not a selector'],
  ['cpu', { witness: 'up{' }, 'is not a selector'],
  ['cpu', { counter: true, range_function: 'increase' }, 'counter cannot be combined with range_function'],
  ['cpu', { query: 'cpu', counter: true }, 'query cannot be combined with counter'],
  ['cpu', { query: 'cpu', filters: { a: 'b' } }, 'query cannot be combined with filters'],
  ['cpu', { query: 'rate(cpu{$scope}[$__range])' }, 'query holds $__range'],
  ['cpu', { aggregation_method: 'time_weighted_avg' }, 'needs sample_interval'],
])('%s with %j is refused', (name, given, fault) => {
  const { faults } = checkPrometheusMetric({ ...metric, name, extraArgs: argsOf(given) });
  expect(faults).toEqual([expect.stringContaining(fault)]);
});

test('asks for each period from a proxy that moves the steps', async () => {
  const answer: Answer = (path, request) =>
    path === 'query' ? vectorOfTime(path, request) : matrix([[90, '1']]);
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
