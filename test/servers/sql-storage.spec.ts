import { describeOperatorActions } from '../support/operator/server-suite';
import { START_TIMEOUT_MS, startMariaDb, type MariaDb } from '../support/servers';
import { describeSqlStorage } from '../support/stores/sql-storage';

let server: MariaDb;

beforeAll(async () => {
  server = await startMariaDb();
}, START_TIMEOUT_MS);
afterAll(() => server?.stop());

describe('sql on MariaDB', () => describeSqlStorage(() => server.createDatabase()));
describeOperatorActions(async () => ({ database: { connection: await server.createDatabase() } }), {
  inState: true,
});
