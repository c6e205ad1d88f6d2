import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { inspect } from 'node:util';

import { type Backend, bill, hourOf, openDriver, stopDrivers } from '../../support/stores/search/drivers';
import { LOOPBACK, Sandbox, type SearchServer, startElasticsearch } from '../../support/servers';
import { createCertificate } from '../../support/servers/secrets';

const AUTH = { username: 'margay', password: 'p@ss:w/ord#%é' };

let server: SearchServer;
beforeAll(async () => {
  server = await startElasticsearch({ auth: AUTH, tls: true });
});
afterAll(async () => {
  await stopDrivers();
  await server?.stop();
});

// OpenSearch's security plugin is not in its test distribution, so its driver meets Elasticsearch's.
describe.each<Backend>(['elasticsearch', 'opensearch'])('the %s driver on a secured server', (backend) => {
  const open = (options: object) =>
    openDriver(backend, { host: server.url, index_name: backend, ...options });
  const withCredentials = (password: string) =>
    server.url.replace('//', `//margay:${encodeURIComponent(password)}@`);

  it('logs in by options or by URL, and trusts cafile or, if told to, anyone', async () => {
    const driver = await open({ ...AUTH, cafile: server.caFile });
    await driver.prepare();
    await driver.append([hourOf('a', 0, [['v0', '1']])]);
    await driver.replace([hourOf('a', 0, [['v1', '0.1']])]);
    expect(await bill(await open({ host: withCredentials(AUTH.password), insecure: true }))).toEqual([
      ': 0.1 (1)',
    ]);
  });

  it('refuses an unknown certificate', async () => {
    await expect(bill(await open(AUTH))).rejects.toThrow(/self.signed certificate/);
  });

  it('presents its client certificate to a gateway that demands one', () =>
    Sandbox.open('gateway', async (sandbox) => {
      const { certFile, keyFile } = await createCertificate(sandbox);
      const [cert, key] = [certFile, keyFile].map((file) => readFileSync(file));
      const gateway = createServer({ cert, key, ca: cert, requestCert: true }, (_, reply) =>
        reply.writeHead(418).end(),
      );
      const port = await sandbox.port();
      await once(gateway.listen(port, LOOPBACK), 'listening');
      sandbox.defer(() => gateway.close().closeAllConnections());

      const options = { host: `https://${LOOPBACK}:${port}`, cafile: certFile };
      await expect(bill(await open(options))).rejects.toThrow('cannot reach');
      await expect(bill(await open({ ...options, certfile: certFile, keyfile: keyFile }))).rejects.toThrow(
        'with 418',
      );
      await sandbox.close();
    }));

  it('reports a wrong password without showing it', async () => {
    const driver = await open({ host: withCredentials('hunter2'), cafile: server.caFile });
    const error = await bill(driver).catch((failure: unknown) => failure);
    expect(error).toMatchObject({ kind: 'configuration', message: expect.stringContaining('401') });
    expect(inspect(error, { depth: null })).not.toMatch(new RegExp(`hunter2|${btoa('margay:hunter2')}`));
  });
});
