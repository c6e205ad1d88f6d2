// Whether usage goes by columns or by points must not show in a single digit.
import {
  createApplication,
  Exporter,
  loadSite,
  ModuleStates,
  OPERATOR,
  PipelineModule,
  PricingModule,
  RateCards,
  RatingStep,
  Simulator,
  SingleRun,
  UnpricedUsage,
  type Site,
} from '@margay/core';
import {
  DataPoint,
  defineCollector,
  defineRatingModule,
  defineStorageDriver,
  formatTime,
  parseFields,
  parseTime,
  stringifyJson,
  type Collector,
  type Metric,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import fc from 'fast-check';
import { silentLogger } from '../support/in-process/plugin-context';
import { scratchFolders } from '../support/scratch';

const folder = scratchFolders();
const SCOPES = ['a', 'b'];
const TYPES = ['cpu', 'disk'];
const HOURS = 12;
/** The hours span the end of a month. */
const hour = (index: number) => parseTime('2026-02-28T18:00:00Z') + index * 3600;
const WINDOW = { begin: hour(0), end: hour(HOURS) };
const signal = new AbortController().signal;

const decimal = (digits: number, places: number) =>
  fc.tuple(fc.bigInt(0n, 10n ** BigInt(digits)), fc.integer({ min: 1, max: places })).map(([all, after]) => {
    const text = String(all).padStart(after + 1, '0');
    return `${text.slice(0, -after).slice(-6)}.${text.slice(-after)}`;
  });
const value = fc.oneof(
  fc.constantFrom('0', '1', '1.0', '5', '-2', '1e3', 'NaN', '0.000000000000000001', undefined),
  decimal(24, 20),
);
const resource = fc.record({
  scopeId: fc.constantFrom(...SCOPES),
  type: fc.constantFrom(...TYPES),
  // Few labels, so that some resources have the same.
  groupby: fc.record({ id: fc.constantFrom('x', 'y') }),
  metadata: fc.record({ size: fc.constantFrom('1', '8') }),
  values: fc
    .array(fc.tuple(value, fc.integer({ min: 1, max: 6 })), { minLength: 3, maxLength: 8 })
    .map((runs) =>
      runs.flatMap(([text, count]) => Array<string | undefined>(count).fill(text)).slice(0, HOURS),
    ),
});

const cost = fc.oneof(
  fc.constantFrom('0', '0.5', '-0.1'),
  decimal(14, 20).map((text) => text.replace(/^\d+/, '0')),
);
const SLOTS = [
  {},
  { group: 'g' },
  { tenant: 'a' },
  { field: 'size', value: '8' },
  { level: 3 },
  { field: 'size', level: 2 },
];
const rules = fc.uniqueArray(
  fc.tuple(
    fc.nat(SLOTS.length - 1),
    fc.constantFrom('flat', 'flat', 'day', 'month', 'rate'),
    cost,
    fc.nat(HOURS),
    fc.nat(2),
  ),
  { selector: ([slot]) => slot, minLength: 1, maxLength: 4 },
);
const card = fc.tuple(rules, rules).map((lists) => {
  const services = lists.map((list, index) => [
    TYPES[index],
    list.map(([slot, kind, amount, at, bound]) => ({
      ...SLOTS[slot],
      ...(kind === 'day' || kind === 'month' ? { flat: amount, per: kind } : { [kind]: amount }),
      ...[{}, { start: formatTime(hour(at)) }, { end: formatTime(hour(at + 5)) }][bound],
    })),
  ]);
  return JSON.stringify({ version: 1, services: Object.fromEntries(services) });
});

const SCENARIO = fc.record({
  resources: fc.array(resource, { minLength: 4, maxLength: 10 }),
  factor: fc.constantFrom('1/1024', '1/3', '0.001'),
  cards: fc.tuple(card, card),
  from: fc.nat(4),
  batchPoints: fc.constantFrom(30, 25_000),
});
type Scenario = typeof SCENARIO extends fc.Arbitrary<infer T> ? T : never;

interface Chain {
  /** A collector and a store with nothing but what SDK 1.0 had. */
  readonly oldEnds?: boolean;
  /** An SDK 1.0 module that multiplies prices by this. */
  readonly oldModule?: string;
  readonly script?: string;
}

function collectorOf({ resources }: Scenario, batches: boolean): Collector {
  const find = ({ type }: Metric, scopeIds: readonly string[]) =>
    resources.filter((own) => own.type === type && scopeIds.includes(own.scopeId));
  const at = (values: (string | undefined)[], begin: number) => values[(begin - hour(0)) / 3600];
  return {
    collect: ({ metric, scopeId, period }) =>
      find(metric, [scopeId]).flatMap(({ values, ...labels }) => {
        const value = at(values, period.begin);
        return value === undefined ? [] : { ...labels, value };
      }),
    collectBatch: batches
      ? ({ metric, scopeIds, periods }) =>
          find(metric, scopeIds).map((own) => ({
            ...own,
            values: periods.map(({ begin }) => at(own.values, begin)),
          }))
      : undefined,
  };
}

function oldStore(): StorageDriver {
  const store = new MemoryStorage();
  const bare = (frames: readonly ScopedFrame[]) =>
    frames.map(({ scopeId, frame }) => ({
      scopeId,
      frame: frame.mapPoints(({ series, qty, price }) => new DataPoint({ series, qty, price })),
    }));
  return {
    append: (frames) => store.append(bare(frames)),
    replace: (frames) => store.replace(bare(frames)),
    delete: (request) => store.delete(request),
    total: (query) => store.total(query),
    retrieve: (query) => store.retrieve(query),
    scan: (query) => store.scan(query),
  };
}

async function siteOf(scenario: Scenario, { oldEnds, oldModule, script }: Chain): Promise<Site> {
  const metric = { unit: 'u', groupby: ['id'], metadata: ['size'] };
  const metrics = { cpu: metric, disk: { ...metric, factor: scenario.factor } };
  const path = folder({ 'metrics.yml': JSON.stringify({ metrics }) });
  const site = await loadSite({
    ...{ configFiles: [], configDirs: [], env: {}, searchDefaultFiles: false },
    overrides: {
      DEFAULT: { state_path: path },
      collect: { collector: 'file', metrics_conf: `${path}/metrics.yml`, first_period: formatTime(hour(0)) },
      collector_file: { path },
      fetcher: { backend: 'source' },
      fetcher_source: { sources: SCOPES.join() },
      rating: { modules: `noop,hashmap${script ? ',pyscripts' : ''}` },
      orchestrator: { batch_points: String(scenario.batchPoints) },
    },
  });
  const named = { name: 'old', description: 'For tests.', sdk: '^1.0.0' };
  const selected = (descriptor: object) => ({ descriptor, options: {} });
  const collector = selected(
    defineCollector({ ...named, name: 'file', create: () => collectorOf(scenario, !oldEnds) }),
  );
  const module = defineRatingModule({
    ...named,
    alwaysEnabled: true,
    create: () => ({
      rate: (frame) => frame.mapPoints((point) => point.setPrice(point.price.times(oldModule!))),
    }),
  });
  return Object.setPrototypeOf(
    {
      collectors: [collector],
      collectorNamed: async () => collector,
      bindMetric: (definition: Metric) => ({ ...definition, extraArgs: {} }),
      ratingModules: [...site.ratingModules, ...(oldModule ? [selected(module)] : [])],
      storage: oldEnds ? selected(defineStorageDriver({ ...named, create: oldStore })) : site.storage,
    },
    site,
  );
}

/** Rates, simulates a second card and re-rates by it. Gives all that a user could see, and whether hashmap saw frames. */
async function play(scenario: Scenario, chain: Chain) {
  const app = await createApplication(await siteOf(scenario, chain), silentLogger, {
    imports: [PipelineModule, PricingModule],
  });
  try {
    const { modules } = app.get(RatingStep);
    const byPoints = jest.spyOn(modules.get('hashmap')!, 'rateBatch');
    await app.get(ModuleStates).update('hashmap', { enabled: true, priority: 5 });
    if (chain.script) {
      const route = modules.get('pyscripts')!.routes!().find(({ method }) => method === 'POST')!;
      const given = { name: 'script', data: chain.script, start: formatTime(hour(3)), force: true };
      await route.handle(parseFields(route.input!, given).values, {
        caller: OPERATOR,
        url: '/',
        rootUrl: '',
        pathParameters: {},
        signal,
      });
      await app.get(ModuleStates).update('pyscripts', { enabled: true, priority: 3 });
    }
    const rateBy = async (text: string, from: number) => {
      await app.get(RateCards).apply({ text, from, force: true, reprocess: true }, 'test');
      const { points, skipped, problems } = await app.get(SingleRun).run({ until: WINDOW.end });
      expect(problems).toEqual([]);
      let lines = '';
      for await (const chunk of app.get(Exporter).export(OPERATOR, WINDOW, 'csv')) lines += chunk;
      const unpriced = stringifyJson(await app.get(UnpricedUsage).find(OPERATOR, WINDOW, signal));
      return { points, skipped, unpriced, lines: lines.split('\r\n').sort() };
    };

    const [first, second] = scenario.cards;
    const from = hour(scenario.from);
    const rated = await rateBy(first, hour(0));
    let simulated = '';
    for await (const event of app.get(Simulator).run(OPERATOR, { ...WINDOW, text: second, from }, signal))
      if ('result' in event) simulated = stringifyJson(event.result);
    const rerated = await rateBy(second, from);
    return { seen: { rated, simulated, rerated }, byPoints: byPoints.mock.calls.length > 0 };
  } finally {
    await app.close();
  }
}

const script = (statement: string) =>
  `for points in data['usage'].values():\n  for p in points:\n    ${statement}\n`;
const RUNS = Number(process.env.MARGAY_COLUMN_RUNS ?? 12);

it('gives the same digits by columns as by points, whatever the age of the plugins', () =>
  fc.assert(
    fc.asyncProperty(SCENARIO, async (scenario) => {
      const { seen, byPoints } = await play(scenario, {});
      expect(byPoints).toBe(false);
      expect((await play(scenario, { oldEnds: true })).seen).toEqual(seen);
      expect(await play(scenario, { oldEnds: true, oldModule: '1' })).toEqual({ seen, byPoints: true });
    }),
    { seed: 1, numRuns: RUNS, endOnFailure: true },
  ));

it('gives the same digits with a script and an old module between columns as between points', () =>
  fc.assert(
    fc.asyncProperty(SCENARIO, async (scenario) => {
      const chain = { oldModule: '1.07', script: script("p['rating']['price'] += p['vol']['qty'] / 8") };
      expect(await play(scenario, chain)).toEqual(await play(scenario, { ...chain, oldEnds: true }));
    }),
    { seed: 2, numRuns: Math.ceil(RUNS / 3), endOnFailure: true },
  ));
