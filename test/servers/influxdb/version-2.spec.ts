import { STORAGE_CHECKS } from '@margay/testkit';
import { checkGoldenBill } from '../../support/golden-bill';
import { testSites } from '../../support/margay';
import { describeOperatorActions } from '../../support/operator/server-suite';
import { influxDriver, startInfluxDb2Front } from '../../support/stores/influxdb';
import { bill, hourOf, HOUR, T0 } from '../../support/stores/search/drivers';
import { serveOnLoopback } from '../../support/servers/loopback';
import { INFLUXD_2, START_TIMEOUT_MS, startInfluxDb2, type InfluxDb2 } from '../../support/servers';
import { describeHardCases } from '../../support/suites/hard-cases';

const TOKEN = 'secret-token';
const makeSite = testSites();
let server: InfluxDb2;
let buckets = 0;

beforeAll(async () => {
  server = await (INFLUXD_2
    ? startInfluxDb2(INFLUXD_2, TOKEN, 'openstack')
    : startInfluxDb2Front(TOKEN, 'openstack'));
}, START_TIMEOUT_MS);
afterAll(() => server?.stop());

async function newBucket(suffix = '', retentionSeconds?: number): Promise<string> {
  const name = `test_${++buckets}${suffix}`;
  await server.createBucket(name, retentionSeconds);
  return name;
}

const now = () => Math.floor(Date.now() / 1000);
const optionsFor = (bucket: string) => ({ version: 2, url: server.url, token: TOKEN, bucket });
const driverFor = (bucket: string, options = {}) =>
  influxDriver({ ...optionsFor(bucket), ...options }, { now });

it('refuses version 3, by its option and by its answer', async () => {
  const three = await serveOnLoopback((_, response) => response.end('{"version":"3.4.1","revision":"0"}'));
  await expect(driverFor('b', { url: three.url }).prepare().finally(three.stop)).rejects.toThrow(
    'cannot delete',
  );
  expect(() => driverFor('b', { version: 3 })).toThrow('cannot delete');
});

describe(INFLUXD_2 ? 'InfluxDB 2' : "InfluxDB 2's protocol", () => {
  const open = async () => {
    const driver = driverFor(await newBucket());
    await driver.prepare();
    return driver;
  };
  // Behind the stand-in, the large checks and the bills would only repeat those of version 1.
  for (const { name, run } of STORAGE_CHECKS.filter(({ name }) => INFLUXD_2 || !name.includes('10,000')))
    it(name, () => run(open));

  if (INFLUXD_2) {
    const conf = async () => ({
      storage: { backend: 'influxdb' },
      storage_influxdb: optionsFor(await newBucket()),
    });
    it('gives the golden bill', async () => {
      await checkGoldenBill(makeSite, await conf());
    });
    describeHardCases(makeSite, conf);
    describeOperatorActions(conf);
  }

  it('refuses a point beyond the retention of the bucket', async () => {
    const driver = driverFor(await newBucket('', 5 * HOUR));
    const hour = Math.floor((now() - T0) / HOUR);
    await driver.append([hourOf('a', hour - 1, [['v', '1']])]);
    await expect(driver.append([hourOf('a', hour - 6, [['v', '2']])])).rejects.toThrow(
      'beyond the retention policy',
    );
    expect(await bill(driver, [], { begin: now() - 9 * HOUR, end: now() })).toEqual([': 1 (1)']);
  });

  it('deletes nothing through a mapping that leads to another bucket', async () => {
    const [mine, theirs] = [await newBucket(), await newBucket()];
    await driverFor(theirs).append([hourOf('a', 0, [['v', '1']])]);
    await server.map(mine, theirs);
    await expect(driverFor(mine).delete({ scopeIds: ['a'], begin: T0 })).rejects.toThrow(
      'leads to another bucket',
    );
    expect(await bill(driverFor(theirs))).toEqual([': 1 (1)']);
  });

  it('names a missing mapping, and works once it is made', async () => {
    const bucket = await newBucket('/autogen');
    await expect(driverFor(bucket).prepare()).rejects.toThrow(
      /default retention policy not set.*run influx v1 dbrp create/,
    );
    await server.map(bucket.split('/')[0], bucket);
    const driver = driverFor(bucket);
    await driver.append([0, 1].map((hour) => hourOf('a', hour, [['v', '1']])));
    await driver.delete({ scopeIds: ['a'], begin: T0 + HOUR });
    expect(await bill(driver)).toEqual([': 1 (1)']);
  });

  it('needs only a token for its own bucket', async () => {
    const driver = driverFor('own', { token: await server.createBucket('own') });
    await driver.prepare();
    await driver.append([0, 1].map((hour) => hourOf('a', hour, [['v', '1']])));
    await driver.delete({ scopeIds: ['a'], begin: T0 + HOUR });
    expect(await bill(driver)).toEqual([': 1 (1)']);
  });

  it('names a missing bucket and a wrong token', async () => {
    await expect(driverFor('absent').prepare()).rejects.toThrow('bucket "absent" not found');
    await expect(driverFor(await newBucket(), { token: 'wrong' }).prepare()).rejects.toThrow(
      '401: unauthorized access',
    );
  });
});
