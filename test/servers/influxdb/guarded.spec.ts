import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, type AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { influxDriver } from '../../support/stores/influxdb';
import { bill, hourOf, T0 } from '../../support/stores/search/drivers';
import { Sandbox, START_TIMEOUT_MS, startInfluxDb, type InfluxDb } from '../../support/servers';
import { createCertificate } from '../../support/servers/secrets';

const PASSWORD = 'p@ss:w/é#';

let server: InfluxDb;
let database: string;

beforeAll(async () => {
  server = await startInfluxDb({
    auth: { username: 'admin', password: 'admin' },
    env: { INFLUXDB_DATA_MAX_VALUES_PER_TAG: '3' },
  });
  database = await server.createDatabase();
  await server.query(`CREATE USER rating WITH PASSWORD '${PASSWORD}'; GRANT ALL ON ${database} TO rating`);
}, START_TIMEOUT_MS);
afterAll(() => server?.stop());

const driverFor = (options = {}) =>
  influxDriver({
    host: server.host,
    port: server.port,
    database,
    username: 'rating',
    password: PASSWORD,
    ...options,
  });

it('needs no administrator, and fails a write that the server takes in part', async () => {
  const driver = driverFor();
  await driver.prepare();
  await driver.append([
    hourOf(
      'a',
      0,
      ['1', '2', '3'].map((id) => [id, '1']),
    ),
  ]);
  await expect(
    driver.append([
      hourOf('a', 1, [
        ['1', '1'],
        ['4', '1'],
      ]),
    ]),
  ).rejects.toThrow(/partial write: max-values-per-tag/);
  await driver.delete({ scopeIds: ['a'], begin: T0 + 1 });
  expect(await bill(driver)).toEqual([': 3 (3)']);
});

it('reports a wrong password without repeating it', async () => {
  const error = await driverFor({ password: 'mistyped' })
    .prepare()
    .catch((thrown) => thrown);
  expect(error).toMatchObject({
    kind: 'unavailable',
    message: expect.stringContaining('401: authorization failed'),
  });
  expect(error.message).not.toContain('mistyped');
});

it('trusts a certificate only through cafile or insecure', async () => {
  const front = await Sandbox.open('influxdb-tls', async (sandbox) => {
    const { certFile, keyFile } = await createCertificate(sandbox);
    const tls = createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, (socket) => {
      pipeline(socket, connect(server.port, server.host), socket, () => undefined);
    });
    await once(tls.listen(0, server.host), 'listening');
    return { tls, certFile, sandbox };
  });
  const health = (options: object) =>
    driverFor({ use_ssl: true, port: (front.tls.address() as AddressInfo).port, ...options }).checkHealth(
      new AbortController().signal,
    );
  try {
    await expect(health({})).rejects.toThrow('self-signed certificate');
    await expect(health({ cafile: '/nonexistent.pem' })).rejects.toThrow('cafile cannot be read');
    await health({ cafile: front.certFile });
    await health({ insecure: true });
  } finally {
    front.tls.close();
    await front.sandbox.close();
  }
});
