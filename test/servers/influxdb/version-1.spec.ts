import { STORAGE_CHECKS } from '@margay/testkit';
import { openInfluxDriver } from '../../support/influxdb';
import { START_TIMEOUT_MS, startInfluxDb, type InfluxDb } from '../../support/servers';
import { describeCloudKittyPoints } from './cloudkitty-points';
import { describeFaults } from './faults';

let server: InfluxDb;

beforeAll(async () => {
  // The row limit cuts unchunked replies short, and no answer may depend on it.
  server = await startInfluxDb({ env: { INFLUXDB_HTTP_MAX_ROW_LIMIT: '1000' } });
}, START_TIMEOUT_MS);
afterAll(() => server?.stop());

describe('faults and limits', () => describeFaults(() => server));
describeCloudKittyPoints(() => server);

describe('the storage contract', () => {
  const open = async () => (await openInfluxDriver(server)).driver;
  for (const { name, run } of STORAGE_CHECKS) it(name, () => run(open));
});
