import { startMariaDb, type MariaDb } from '../support/servers';
import { describeClosing } from '../support/suites/closing-suite';

let server: MariaDb;
beforeAll(async () => (server = await startMariaDb()));

describe('on MariaDB', () => describeClosing(() => server.createDatabase()));

afterAll(() => server?.stop());
