import { billOf, calmBill, runWithFaults, type Cluster } from '../support/suites/chaos';
import { eventually, testSites } from '../support/margay';
import {
  startElasticsearch,
  startInfluxDb,
  startMariaDb,
  startOpenSearch,
  startRabbitMq,
  type MariaDb,
  type RabbitMq,
} from '../support/servers';

// The long form: MARGAY_FAULTS=50 npx jest test/servers/faults
const FAULTS = Number(process.env.MARGAY_FAULTS ?? 7);
const SEED = Number(process.env.MARGAY_FAULT_SEED ?? 1);

const newSite = testSites();

async function searchStore(backend: string, store: Cluster['store'] & { url: string }) {
  return {
    store,
    storage: { storage: { backend }, [`storage_${backend}`]: { host: store.url, index_name: 'faults' } },
  };
}

const STORES: Record<string, () => Promise<Pick<Cluster, 'store' | 'storage'>>> = {
  sql: async () => ({ storage: {} }),
  influxdb: async () => {
    const store = await startInfluxDb();
    const storage_influxdb = { host: store.host, port: store.port, database: await store.createDatabase() };
    return { store, storage: { storage: { backend: 'influxdb' }, storage_influxdb } };
  },
  elasticsearch: async () => searchStore('elasticsearch', await startElasticsearch()),
  opensearch: async () => searchStore('opensearch', await startOpenSearch()),
};

let database: MariaDb;
let broker: RabbitMq;
let calm: Awaited<ReturnType<typeof calmBill>>;

beforeAll(async () => {
  [database, broker, calm] = await Promise.all([startMariaDb(), startRabbitMq(), calmBill(newSite)]);
});
afterAll(() => Promise.all([database?.stop(), broker?.stop()]));

it.each(Object.keys(STORES))(
  'three processors under faults store on %s exactly the points of a calm run',
  async (name) => {
    const { store, storage } = await STORES[name]();
    try {
      const seed = SEED * 100 + Object.keys(STORES).indexOf(name);
      const { api, processors, tally } = await runWithFaults(
        newSite,
        { database, broker, store, storage },
        seed,
        FAULTS,
      );
      // A late write is repaired within a few looks for work.
      await eventually(async () => expect(await billOf(api)).toEqual(calm), 60);

      const outcomes = await Promise.all(
        processors.map(async (one) => (await one.printed(/RabbitMQ is connected/), one.stop())),
      );
      expect(outcomes.filter(({ code }) => code !== 0).map(({ stderr }) => stderr.slice(-3000))).toEqual([]);
      expect(outcomes.map(({ stderr }) => stderr).join()).not.toMatch(
        /guest:guest|nobody:wrong|margay:secret/,
      );
      expect(calm.points).toHaveLength(1440);
      expect(await billOf(api)).toEqual(calm);
      await api.process.stop();
      if (process.env.MARGAY_FAULTS) process.stderr.write(`${name}: ${JSON.stringify(tally)}\n`);
    } finally {
      await store?.stop();
    }
  },
  600_000 + FAULTS * 30_000,
);
