import { DataFrame, DataPoint, toDecimal } from '@margay/sdk';
import { COLLECTOR_CHECKS, FETCHER_CHECKS, RATING_CHECKS, SAMPLE_SCOPES, sampleUsage } from './index';

async function brokenPromises(checks, subject) {
  const broken = [];
  for (const { run } of checks)
    await run(subject).catch((error) => broken.push(error.message.split('\n')[0]));
  return broken;
}

const down = () => Promise.reject(new Error('connection refused'));
const promise = (words) => expect.stringMatching(new RegExp(`^Broken promise: .*${words}`));

function stopsOnce() {
  let open = true;
  return { stop: () => (open ? (open = false) : down()) };
}

describe('the fetcher suite', () => {
  const subject = (flaw = () => ({}), failing = {}) => ({
    scopeIds: SAMPLE_SCOPES,
    create: () => ({ fetchScopes: () => SAMPLE_SCOPES, ...flaw() }),
    createFailing: () => ({ fetchScopes: down, ...failing }),
  });

  it('passes a sound fetcher', async () => {
    expect(await brokenPromises(FETCHER_CHECKS, subject())).toEqual([]);
  });

  it.each([
    [
      'every scope is listed',
      subject(() => ({ fetchScopes: () => SAMPLE_SCOPES.map((id) => id.toLowerCase()) })),
    ],
    ['a repeated call', subject((left = [...SAMPLE_SCOPES]) => ({ fetchScopes: () => left.splice(0) }))],
    ['left unchanged', subject(() => ({ fetchScopes: ({ window }) => (window.end--, SAMPLE_SCOPES) }))],
    [
      'an aborted call',
      subject(() => ({ fetchScopes: ({ signal }) => (signal.aborted ? [] : SAMPLE_SCOPES) })),
    ],
    [
      'are described',
      subject(() => ({ describeScopes: () => SAMPLE_SCOPES.map((scopeId) => ({ scopeId })) })),
    ],
    [
      'once each and in text',
      subject(() => ({ describeScopes: ({ scopeIds: [scopeId] }) => [{ scopeId, attributes: { n: 1 } }] })),
    ],
    [
      'a first usage',
      subject(() => ({ firstUsage: ({ scopeIds: [id], window }) => new Map([[id, window.begin * 1000]]) })),
    ],
    ['a failure rejects', subject(undefined, { fetchScopes: () => [] })],
    ['start succeeds', subject(undefined, { start: down })],
    ['the health check', subject(undefined, { checkHealth: () => undefined })],
    ['stop is safe', subject(stopsOnce)],
  ])('catches a break of: %s', async (words, broken) => {
    expect(await brokenPromises(FETCHER_CHECKS, broken)).toContainEqual(promise(words));
  });
});

describe('the collector suite', () => {
  const usage = sampleUsage();
  const metric = {
    name: 'm',
    type: 'm',
    unit: 'u',
    groupby: ['id', 'project_id'],
    metadata: ['flavor'],
    extraArgs: {},
  };
  const collect = ({ scopeId, period }, isOf = (owner) => owner === scopeId) =>
    usage
      .filter((sample) => isOf(sample.scopeId) && sample.time >= period.begin && sample.time < period.end)
      .map(({ id, flavor, value }) => ({ groupby: { id }, metadata: { flavor }, value }));
  const collectBatch = ({ scopeIds, periods }, gap = undefined) =>
    scopeIds.flatMap((scopeId) =>
      periods.flatMap((period) =>
        collect({ scopeId, period }).map(({ value, ...labels }) => ({
          ...labels,
          scopeId,
          values: periods.map((other) => (other === period ? value : gap)),
        })),
      ),
    );
  const subject = (flaw = () => ({}), failing = {}) => ({
    usage,
    metric,
    create: () => ({ collect, collectBatch, ...flaw() }),
    createFailing: () => ({ collect: down, collectBatch: down, ...failing }),
  });
  const collecting = (flawed) => subject(() => ({ collect: flawed }));
  const withValues = (change) =>
    collecting((request) => collect(request).map((m) => ({ ...m, value: change(m.value) })));

  it('passes a sound collector', async () => {
    expect(await brokenPromises(COLLECTOR_CHECKS, subject())).toEqual([]);
  });

  it.each([
    ["another scope's", collecting((r) => collect(r, (owner) => owner.startsWith(r.scopeId)))],
    [
      "another scope's",
      collecting((r) => collect(r, (owner) => owner.toLowerCase() === r.scopeId.toLowerCase())),
    ],
    ["another scope's", collecting((r) => collect(r, (owner) => new RegExp(`^${r.scopeId}$`).test(owner)))],
    ['each resource appears once', collecting((r) => collect({ ...r, period: { ...r.period, begin: 0 } }))],
    ['each resource appears once', collecting((r) => collect(r).filter(({ value }) => value !== '0'))],
    ['values are exact', withValues(Number)],
    ['values are exact', withValues((value) => String(Number(value)))],
    ['overlapping', subject((last = {}) => ({ collect: async (r) => (await (last = r), collect(last)) }))],
    ['a batch gives the same', subject(() => ({ collectBatch: (r) => collectBatch(r, '0') }))],
    ['left unchanged', collecting((r) => (r.metric.groupby.push('more'), collect(r)))],
    ['well formed', subject(() => ({ doubts: () => [{ code: 'Bad Code', message: 'm', advice: 'a' }] }))],
    [
      'gaps lie in the time',
      subject(() => ({
        vouch: () => ({
          witnessed: true,
          gaps: [{ code: 'gap', message: 'm', advice: 'a', window: { begin: 0, end: 1 } }],
        }),
      })),
    ],
    ['changes name all', subject(() => ({ changes: () => ({ changes: [], bookmark: '' }) }))],
    [
      'stays the same',
      subject(() => ({ changes: ({ window }) => ({ changes: [{ window }], bookmark: '' }) })),
    ],
    ['an aborted call', collecting((r) => (r.signal.aborted ? [] : collect(r)))],
    ['a failure rejects', subject(undefined, { collect: () => [] })],
    ['a failure rejects', subject(undefined, { collectBatch: () => [] })],
    ['stop is safe', subject(stopsOnce)],
  ])('catches a break of: %s (%#)', async (words, broken) => {
    expect(await brokenPromises(COLLECTOR_CHECKS, broken)).toContainEqual(promise(words));
  });
});

describe('the rating suite', () => {
  const priceOf = (point) => point.price.plus(point.qty.times('0.1'));
  const pricing = (price) => (frame) => frame.mapPoints((point) => point.setPrice(price(point)));
  const rate = pricing(priceOf);
  const rateBatch = (requests) => requests.map(({ frame }) => rate(frame));
  const subject = (flaw = () => ({}), failing = {}) => ({
    usage: [{ type: 'cpu', unit: 'core' }],
    expectedPrice: priceOf,
    create: () => ({ rate, rateBatch, ...flaw() }),
    createFailing: () => ({ rate: down, ...failing }),
  });
  const rating = (flawed) => subject(() => ({ rate: flawed }));
  const stray = new DataPoint({ unit: 'core', qty: 1, groupby: { project_id: 'other' } });

  it('passes a sound module', async () => {
    expect(await brokenPromises(RATING_CHECKS, subject())).toEqual([]);
  });

  it.each([
    [
      'prices are exact',
      rating(pricing((point) => String(point.price.toNumber() + point.qty.toNumber() * 0.1))),
    ],
    ['prices are exact', rating(pricing((point) => priceOf(point).toDecimalPlaces(18)))],
    ['build on those of earlier modules', rating(pricing((point) => point.qty.times('0.1')))],
    ['stay in their scope', rating((frame) => rate(frame).addPoints('cpu', [stray]))],
    [
      'stay in their scope and period',
      rating((frame) => new DataFrame({ begin: 0, end: 1 }, rate(frame).entries())),
    ],
    [
      'rated before',
      subject((sum = toDecimal(0)) => ({ rate: pricing((point) => (sum = sum.plus(point.qty))) })),
    ],
    ['a batch gives the same', subject(() => ({ rateBatch: (requests) => rateBatch(requests).reverse() }))],
    ['left unchanged', rating((frame, context) => (context.revision++, rate(frame)))],
    [
      'left unchanged',
      rating((frame) => frame.mapPoints((point) => Object.assign(point, { price: priceOf(point) }))),
    ],
    ['for every purpose', rating((frame, { purpose }) => (purpose === 'simulation' ? frame : rate(frame)))],
    ['a quote with no scope', rating((frame, { scopeId }) => scopeId.length && rate(frame))],
    ['a failure rejects', subject(undefined, { rate: (frame) => frame })],
    ['stop is safe', subject(stopsOnce)],
  ])('catches a break of: %s (%#)', async (words, broken) => {
    expect(await brokenPromises(RATING_CHECKS, broken)).toContainEqual(promise(words));
  });
});
