import type { ApiClient } from '../support/api-client';
import { describeHashmapApi } from '../support/suites/hashmap-suite';
import { testSites } from '../support/margay';
import { describePriceChange } from '../support/suites/pricing-suite';
import { START_TIMEOUT_MS, startMariaDb, type MariaDb } from '../support/servers';

const makeSite = testSites();
let server: MariaDb;

beforeAll(async () => {
  server = await startMariaDb();
}, START_TIMEOUT_MS);
afterAll(() => server.stop());

const newDatabase = async () => ({ database: { connection: await server.createDatabase() } });

describe('the hashmap routes', () => {
  let api: ApiClient;
  beforeAll(async () => {
    const site = makeSite(await newDatabase());
    await site.ok(['db', 'upgrade']);
    api = await site.api('api', { TZ: 'Europe/Berlin' });
  });
  describeHashmapApi(() => api);
});

describe('a price change', () => describePriceChange(makeSite, newDatabase));
