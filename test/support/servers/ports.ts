import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type ListenOptions, type Server } from 'node:net';

import { LOOPBACK } from './loopback';

/**
 * Finds a free loopback port and keeps other test processes off it until `release`, also while
 * nothing listens there. It lies below the range that the kernel gives to outgoing connections, so
 * a restarted server gets it back. The claim is an abstract socket, which dies with this process.
 */
export async function reservePort(): Promise<{ port: number; release: () => void }> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(16_000, 32_000);
    const claim = await tryListen({ path: `\0margay-test-port-${port}` });
    const probe = claim && (await tryListen({ host: LOOPBACK, port }));
    if (probe) {
      await once(probe.close(), 'close');
      return { port, release: () => void claim.unref().close() };
    }
    claim?.close();
  }
  throw new Error('Found no free port');
}

function tryListen(address: ListenOptions): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', () => resolve(undefined));
    server.listen(address, () => resolve(server.unref()));
  });
}

/** A readiness check: something listens on the port. */
export async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect');
  socket.destroy();
  return true;
}

/** A readiness check: a GET succeeds. */
export async function answers(url: string, headers: Record<string, string> = {}): Promise<boolean> {
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(30_000) });
  await response.arrayBuffer();
  return response.ok;
}
