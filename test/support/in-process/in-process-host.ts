import {
  BillingModule,
  AuditModule,
  createApplication,
  DeliveryModule,
  Dispatcher,
  loadSite,
  PipelineModule,
  PricingModule,
  RateCards,
  Scopes,
  SingleRun,
  StateDatabase,
  Tasks,
  type Site,
} from '@margay/core';
import {
  defineCollector,
  defineFetcher,
  defineRatingModule,
  defineStorageDriver,
  labelText,
  parseTime,
  STORAGE_DRIVER,
  type Collector,
  type CollectRequest,
  type Metric,
  type RateCard,
  type RateCardEditor,
  type ScopeDescription,
  type StorageDriver,
} from '@margay/sdk';
import { silentLogger } from './plugin-context';

export const T0 = parseTime('2026-11-02T00:00:00Z');
export const hour = (count: number) => T0 + count * 3600;

/** The source and the price, which a test changes as it goes. */
export class World {
  scopes: string[] = ['a', 'b'];
  price = '1';
  describe = (): ScopeDescription[] => [];
  /** Further methods of the collector. Set them before the host is opened. */
  collector: Partial<Collector> = {};
  /** Values by resource id. */
  usage: (
    scopeId: string,
    hourIndex: number,
    signal: AbortSignal,
  ) => Record<string, string> | Promise<Record<string, string>> = () => ({ vm: '1' });
}

const NAMED = { name: 'world', description: 'For tests.', sdk: '*' };

async function siteOf(
  folder: string,
  world: World,
  store: StorageDriver | undefined,
  conf: object,
): Promise<Site> {
  const site = await loadSite({
    configFiles: [],
    configDirs: [],
    env: {},
    searchDefaultFiles: false,
    overrides: {
      DEFAULT: { state_path: folder },
      collect: {
        collector: 'file',
        metrics_conf: `${folder}/metrics.yml`,
        first_period: '2026-11-02',
        ...conf['collect'],
      },
      collector_file: { path: folder },
      fetcher: { backend: 'source', ...conf['fetcher'] },
      fetcher_source: { sources: 'none' },
      billing: { ...conf['billing'] },
      notify: { ...conf['notify'] },
      database: { ...conf['database'] },
      rating: { modules: 'noop' },
      orchestrator: { ...conf['orchestrator'] },
    },
  });
  const selected = (descriptor: object) => ({ descriptor, options: {} });
  const collect = async ({ scopeId, period, signal }: CollectRequest) =>
    Object.entries(await world.usage(scopeId, (period.begin - T0) / 3600, signal)).map(([id, value]) => ({
      groupby: { id },
      metadata: {},
      value,
    }));
  const collector = selected(
    defineCollector({ ...NAMED, name: 'file', create: () => ({ collect, ...world.collector }) }),
  );
  const pricer = defineRatingModule({
    ...NAMED,
    alwaysEnabled: true,
    create: () => ({
      rate: (frame) =>
        frame.mapPoints((point) => point.setPrice(point.price.plus(point.qty.times(world.price)))),
      // A card is the price alone.
      rateCard: {
        plan: async () => ({ changes: [], warnings: [] }),
        apply: async ({ text }: RateCard) => ((world.price = text), { changes: [], warnings: [] }),
      } as unknown as RateCardEditor,
    }),
  });
  return Object.setPrototypeOf(
    {
      fetcher: selected(
        defineFetcher({
          ...NAMED,
          create: () => ({ fetchScopes: () => world.scopes, describeScopes: () => world.describe() }),
        }),
      ),
      collectors: [collector],
      collectorNamed: async () => collector,
      bindMetric: (definition: Metric) => ({ ...definition, extraArgs: {} }),
      ratingModules: [selected(pricer)],
      storage: store ? selected(defineStorageDriver({ ...NAMED, create: () => store })) : site.storage,
    },
    site,
  );
}

export const WORLD_FILES = { 'metrics.yml': 'metrics:\n  usage: {unit: unit, groupby: [id]}\n' };

/** The real host and pipeline in this process, on SQLite in `folder`, so that a test can reach between two steps. */
export async function openHost(folder: string, world: World, store?: StorageDriver, conf = {}) {
  const app = await createApplication(await siteOf(folder, world, store, conf), silentLogger, {
    imports: [PipelineModule, PricingModule, BillingModule, DeliveryModule, AuditModule],
    upgrade: true,
  });
  const storage = app.get<StorageDriver>(STORAGE_DRIVER);
  const database = app.get(StateDatabase);
  const dispatcher = app.get(Dispatcher);
  return {
    app,
    storage,
    database,
    scopes: app.get(Scopes),
    tasks: app.get(Tasks),

    rate: (untilHour: number) => app.get(SingleRun).run({ until: hour(untilHour) }),
    /** One look for work, as a running processor makes it: waits and timers are respected. */
    takeWork: async (untilHour: number) =>
      Promise.all(
        await dispatcher.fill({ kinds: ['forward', 'reprocess'], until: hour(untilHour), retry: true }),
      ),
    settled: () => Promise.all(dispatcher.batches),
    stop: () => dispatcher.stop(),
    expireLeases: () => database.execute('UPDATE margay_lease SET expires_at = 0'),
    reprocess(scopeIds: string[], first: number, last: number, options = {}) {
      const request = { scopeIds, start: hour(first), end: hour(last), reason: 'test', createdBy: 'test' };
      return app.get(Tasks).schedule({ ...request, ...options });
    },
    reprice: (price: string, fromHour: number, reprocess = true) =>
      app.get(RateCards).apply({ text: price, from: hour(fromHour), force: true, reprocess }, 'test'),
    /** `scope hour id qty price` for each stored point, sorted. */
    async bill(scopeIds: string[] | 'all' = 'all') {
      const lines: string[] = [];
      for await (const { scopeId, frame } of storage.scan({
        begin: 0,
        end: hour(100_000),
        scopeIds,
        filters: new Map(),
      })) {
        for (const [, { groupby, qty, price }] of frame.iterPoints()) {
          lines.push(
            `${scopeId} ${(frame.period.begin - T0) / 3600} ${labelText(groupby.id)} ${qty} ${price}`,
          );
        }
      }
      return lines.sort();
    },
    async close() {
      await dispatcher.stop();
      await app.close();
    },
  };
}

export type InProcessHost = Awaited<ReturnType<typeof openHost>>;

/** The lines of `bill` for each of the scopes and hours. */
export function billOf(scopeIds: string[], hours: number[], ...points: string[]) {
  return scopeIds
    .flatMap((scopeId) => hours.flatMap((index) => points.map((point) => `${scopeId} ${index} ${point}`)))
    .sort();
}
