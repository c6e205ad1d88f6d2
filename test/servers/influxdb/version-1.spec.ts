import { STORAGE_CHECKS } from '@margay/testkit';
import { checkGoldenBill } from '../../support/golden-bill';
import { describeOperatorActions } from '../../support/operator/server-suite';
import { describeHardCases } from '../../support/suites/hard-cases';
import { openInfluxDriver } from '../../support/stores/influxdb';
import { testSites } from '../../support/margay';
import { START_TIMEOUT_MS, startInfluxDb, type InfluxDb } from '../../support/servers';
import { describeCloudKittyPoints } from './cloudkitty-points';
import { describeFaults } from './faults';
import { describeLayout } from './layout';

const makeSite = testSites();
let server: InfluxDb;

beforeAll(async () => {
  // The row limit cuts unchunked replies short, and no answer may depend on it.
  server = await startInfluxDb({ env: { INFLUXDB_HTTP_MAX_ROW_LIMIT: '1000' } });
}, START_TIMEOUT_MS);
afterAll(() => server?.stop());

describe('faults and limits', () => describeFaults(() => server));
describe('the layout', () => describeLayout(() => server));
describeCloudKittyPoints(() => server);

describe('the storage contract', () => {
  const open = async () => (await openInfluxDriver(server)).driver;
  for (const { name, run } of STORAGE_CHECKS) it(name, () => run(open));
});

describe('the bill', () => {
  const conf = async () => ({
    storage: { backend: 'influxdb' },
    storage_influxdb: { host: server.host, port: server.port, database: await server.createDatabase() },
  });
  it('is the golden one', async () => {
    await checkGoldenBill(makeSite, await conf());
  });
  describeHardCases(makeSite, conf);
  describeOperatorActions(conf);
});
