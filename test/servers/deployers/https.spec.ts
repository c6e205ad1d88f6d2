import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createProxy, request as forward } from 'node:http';
import { createServer } from 'node:https';
import { connect, type AddressInfo, type Server } from 'node:net';
import { prometheusConf } from '../../support/golden-bill';
import { testSites, type Conf } from '../../support/margay';
import { LOOPBACK, Sandbox } from '../../support/servers';
import { serveOnLoopback } from '../../support/servers/loopback';
import { createCertificate } from '../../support/servers/secrets';

const newSite = testSites();
const NO_PROXY = { no_proxy: '', NO_PROXY: '' };
let sandbox: Sandbox;
let authority: string, secure: string, plain: string, proxy: string;
let [arrived, relayed] = [0, 0];

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, LOOPBACK), 'listening');
  sandbox.defer(() => server.close());
  return `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

beforeAll(async () => {
  sandbox = await Sandbox.open('https', (opened) => Promise.resolve(opened));
  const { certFile, keyFile } = await createCertificate(sandbox);
  authority = certFile;
  const refuse = (_, response) => (arrived++, response.writeHead(400).end());
  secure = `https://${await listen(createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, refuse))}`;
  const server = await serveOnLoopback(refuse);
  sandbox.defer(server.stop);
  plain = server.url;
  const relay = createProxy((request, response) => {
    relayed += Number(request.url.startsWith(plain) && request.headers['proxy-authorization'] !== undefined);
    request.pipe(forward(plain, (reply) => reply.pipe(response.writeHead(reply.statusCode))));
  }).on('connect', (request, client) => {
    relayed += Number(secure.endsWith(request.url));
    const upstream = connect(Number(new URL(secure).port), LOOPBACK);
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  proxy = `http://me:secret@${await listen(relay)}`;
});
afterAll(() => sandbox?.close());

/** Whether a request reached the server, and whether it went through the proxy. */
async function reach(conf: Conf, env: NodeJS.ProcessEnv, more: Conf = {}) {
  [arrived, relayed] = [0, 0];
  await newSite(conf)
    .configure(more)
    .run(conf.storage ? ['db', 'upgrade'] : ['processor', '--once'], env);
  return [arrived > 0, relayed > 0];
}

it.each<[string, () => Conf]>([
  ['a source', () => prometheusConf(secure, 'up')],
  ['OpenSearch', () => ({ storage: { backend: 'opensearch' }, storage_opensearch: { host: secure } })],
  [
    'InfluxDB',
    () => ({ storage: { backend: 'influxdb' }, storage_influxdb: { version: 2, url: secure, token: 't' } }),
  ],
])('trusts an authority in SSL_CERT_FILE for %s', async (_, conf) => {
  expect(await reach(conf(), {})).toEqual([false, false]);
  expect(await reach(conf(), { SSL_CERT_FILE: authority })).toEqual([true, false]);
});

it("goes through the environment's proxy only with use_proxy", async () => {
  const env = { ...NO_PROXY, SSL_CERT_FILE: authority, https_proxy: proxy, http_proxy: proxy };
  const asked = { fetcher_prometheus: { use_proxy: true } };
  expect(await reach(prometheusConf(secure, 'up'), env)).toEqual([true, false]);
  expect(await reach(prometheusConf(secure, 'up'), env, asked)).toEqual([true, true]);
  expect(await reach(prometheusConf(plain, 'up'), env, asked)).toEqual([true, true]);
  expect(await reach(prometheusConf(plain, 'up'), { ...env, no_proxy: 'a.test,127.0.0.0/8' }, asked)).toEqual(
    [true, false],
  );
});
