import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { LOOPBACK } from './loopback';

/** A TCP relay on loopback that keeps no test alive. `rewrite` may change what clients send. */
export async function startRelay(target: number, rewrite = (data: Buffer) => data) {
  let generation = 0;
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const born = generation;
    const upstream = connect({ port: target, host: LOOPBACK, noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      from.unref().on('error', () => undefined);
      from.on('data', (data) => born === generation && to.write(from === client ? rewrite(data) : data));
      for (const event of ['end', 'close']) from.on(event, () => born === generation && to.destroySoon());
    }
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  const { port } = server.unref().address() as AddressInfo;
  return {
    /** The same URL, through the relay. */
    reroute: (url: string) => url.replace(`:${target}/`, `:${port}/`),
    /** Nothing passes on the open connections any more, not even their end. New ones work. */
    blackHole: () => void generation++,
  };
}

/** For a relay to MySQL: the client's `wait_timeout` has no effect, as behind ProxySQL. */
export function withoutWaitTimeout(data: Buffer): Buffer {
  const at = data.indexOf('wait_timeout =');
  if (at >= 0) data.write('@not_applied', at);
  return data;
}
