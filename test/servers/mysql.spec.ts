import { checkGoldenBill } from '../support/golden-bill';
import { testSites } from '../support/margay';
import { START_TIMEOUT_MS, startMySql, type MariaDb } from '../support/servers';
import { describeSqlStorage } from '../support/stores/sql-storage';

const newSite = testSites();
let server: MariaDb;

beforeAll(async () => (server = await startMySql()), START_TIMEOUT_MS);
afterAll(() => server?.stop());

describe('sql on MySQL', () => describeSqlStorage(() => server.createDatabase()));

it('gives the golden bill on MySQL', async () => {
  await checkGoldenBill(newSite, { database: { connection: await server.createDatabase() } });
});
