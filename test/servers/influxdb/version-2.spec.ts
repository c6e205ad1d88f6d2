import { STORAGE_CHECKS } from '@margay/testkit';
import { influxDriver, startInfluxDb2Front } from '../../support/stores/influxdb';
import { bill, HOUR, hourOf, T0 } from '../../support/stores/search/drivers';
import { serveOnLoopback } from '../../support/servers/loopback';
import { START_TIMEOUT_MS, startInfluxDb, type InfluxDb } from '../../support/servers';

let backend: InfluxDb;
let front: Awaited<ReturnType<typeof startInfluxDb2Front>>;

beforeAll(async () => {
  // The index on disk is the only one that version 2 has.
  backend = await startInfluxDb({ env: { INFLUXDB_DATA_INDEX_VERSION: 'tsi1' } });
  front = await startInfluxDb2Front(backend, 'secret-token', 'openstack');
}, START_TIMEOUT_MS);

afterAll(async () => {
  front?.stop();
  await backend?.stop();
});

async function newBucket(retentionSeconds?: number): Promise<string> {
  const database = await backend.createDatabase();
  front.buckets.set(`${database}/autogen`, { database, retentionSeconds });
  front.mappings.set(database, `${database}/autogen`);
  return `${database}/autogen`;
}

it('refuses version 3, by its option and by its answer', async () => {
  const three = await serveOnLoopback((_, response) => response.end('{"version":"3.4.1","revision":"0"}'));
  await expect(driverFor('b', { url: three.url }).prepare().finally(three.stop)).rejects.toThrow(
    'cannot delete',
  );
  expect(() => driverFor('b', { version: 3 })).toThrow('cannot delete');
});

const driverFor = (bucket: string, options = {}) =>
  influxDriver(
    { version: 2, url: front.url, token: 'secret-token', bucket, ...options },
    { now: () => T0 + 10 * HOUR },
  );

describe("InfluxDB 2's protocol", () => {
  const open = async () => {
    const driver = driverFor(await newBucket());
    await driver.prepare();
    return driver;
  };
  // The two large checks run the same statements as on version 1, where they are covered.
  for (const { name, run } of STORAGE_CHECKS.filter(({ name }) => !name.includes('10,000')))
    it(name, () => run(open));

  it('refuses a point that the bucket would drop in silence', async () => {
    const driver = driverFor(await newBucket(5 * HOUR));
    await driver.append([hourOf('a', 6, [['v', '1']])]);
    await expect(driver.append([hourOf('a', 4, [['v', '2']])])).rejects.toThrow(
      'beyond the retention policy',
    );
    expect(await bill(driver)).toEqual([': 1 (1)']);
  });

  it('deletes nothing through a mapping that leads to another bucket', async () => {
    const [mine, theirs] = [await newBucket(), await newBucket()];
    await driverFor(theirs).append([hourOf('a', 0, [['v', '1']])]);
    front.mappings.set(mine.split('/')[0], theirs);
    await expect(driverFor(mine).delete({ scopeIds: ['a'], begin: T0 })).rejects.toThrow(
      'leads to another bucket',
    );
    expect(await bill(driverFor(theirs))).toEqual([': 1 (1)']);
  });

  it('names a missing mapping, a missing bucket and a wrong token', async () => {
    const bucket = await newBucket();
    front.mappings.clear();
    await expect(driverFor(bucket).prepare()).rejects.toThrow(
      /database not found.*run influx v1 dbrp create/,
    );
    await expect(driverFor('absent').prepare()).rejects.toThrow('bucket "absent" not found');
    await expect(driverFor(bucket, { token: 'wrong' }).prepare()).rejects.toThrow('401: unauthorized access');
  });
});
