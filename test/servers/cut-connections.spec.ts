import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { eventually, testSites } from '../support/margay';
import { startMariaDb, startRabbitMq, type MariaDb, type RabbitMq } from '../support/servers';

const newSite = testSites();
const MESSAGES = 11;

/** Cuts its first connection at the client's first message, its second at the second, and so on up to `MESSAGES`. */
async function startCuttingProxy(port: number) {
  const proxy = { port: 0, cuts: 0, armed: true, stop: () => void server.close() };
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    let messages = 0;
    for (const socket of [client, upstream]) {
      socket
        .on('error', () => undefined)
        .on('close', () => [client, upstream].forEach((end) => end.destroy()));
    }
    upstream.pipe(client);
    client.on('data', (data) => {
      if (!proxy.armed || proxy.cuts >= MESSAGES || ++messages <= proxy.cuts)
        return void upstream.write(data);
      // A dying server ends some connections and resets others.
      if (proxy.cuts++ % 2 === 0) client.resetAndDestroy();
      else client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.port = (server.address() as AddressInfo).port;
  return proxy;
}

let database: MariaDb;
let broker: RabbitMq;
beforeAll(async () => ([database, broker] = await Promise.all([startMariaDb(), startRabbitMq()])));
afterAll(() => Promise.all([database?.stop(), broker?.stop()]));

it('survives a database and a broker that go away at any point of a handshake', async () => {
  const [toDatabase, fromApi, fromProcessor] = await Promise.all(
    [database.port, broker.port, broker.port].map(startCuttingProxy),
  );
  const through = (url: string, proxy: { port: number }) => url.replace(/:\d+\//, `:${proxy.port}/`);
  const site = newSite({ database: { connection: through(await database.createDatabase(), toDatabase) } });
  toDatabase.armed = false;
  await site.ok(['db', 'upgrade']);
  const api = await site
    .configure({ DEFAULT: { transport_url: through(broker.transportUrl, fromApi) } })
    .api();
  const processor = site
    .configure({ DEFAULT: { transport_url: through(broker.transportUrl, fromProcessor) } })
    .start(['processor']);
  await processor.printed(/processor started/);
  toDatabase.armed = true;
  await database.restart();

  const statuses = new Set<number>();
  await eventually(async () => {
    if (!api.process.alive || !processor.alive) return true;
    statuses.add((await api.request('GET', '/v1/rating/reload_modules')).status);
    return [toDatabase, fromApi, fromProcessor].every(({ cuts }) => cuts === MESSAGES);
  });
  const outcomes = await Promise.all([api.process.stop(), processor.stop()]);
  for (const proxy of [toDatabase, fromApi, fromProcessor]) proxy.stop();
  expect(outcomes.filter(({ code }) => code !== 0).map(({ stderr }) => stderr.slice(-1500))).toEqual([]);
  expect([...statuses].filter((status) => status !== 503)).toEqual([204]);
});
