import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from './loopback';
import { startMariaDb, type MariaDb } from './mariadb';
import { reservePort } from './ports';

export interface Galera {
  /** Both take writes. */
  readonly nodes: readonly [MariaDb, MariaDb];
  /** Creates a database, and gives its URL on each node. */
  createDatabase(): Promise<[string, string]>;
  /** Resolves once the node is, or is not, part of a quorum. */
  quorum(node: MariaDb, expected: boolean): Promise<void>;
  stop(): Promise<void>;
}

/** Two MariaDB nodes. */
export async function startGalera(): Promise<Galera> {
  const ports = await Promise.all([0, 1, 2, 3, 4].map(reservePort));
  const [first, second, firstCatchUp, secondCatchUp, copy] = ports.map(({ port }) => `${LOOPBACK}:${port}`);
  const start = (own: string, catchUp: string, peers: string) =>
    startMariaDb({
      awaits: 'Synchronized with group',
      unprivileged: true,
      flags: [
        ...['--wsrep-on=ON', '--wsrep-provider=/usr/lib/galera/libgalera_smm.so', '--binlog-format=ROW'],
        ...[
          '--innodb-autoinc-lock-mode=2',
          `--wsrep-sst-receive-address=${copy}`,
          `--wsrep-node-address=${own}`,
        ],
        `--wsrep-cluster-address=gcomm://${peers}`,
        `--wsrep-provider-options=gmcast.listen_addr=tcp://${own};ist.recv_addr=${catchUp};ist.recv_bind=${LOOPBACK};gcache.size=16M;evs.suspect_timeout=PT30S;evs.inactive_timeout=PT60S;evs.install_timeout=PT30S`,
      ],
    });
  const nodes = [await start(first, firstCatchUp, ''), await start(second, secondCatchUp, first)] as const;
  return {
    nodes,
    async createDatabase() {
      const url = await nodes[0].createDatabase();
      await nodes[1].sql('SET wsrep_sync_wait = 15; SHOW DATABASES');
      return [url, url.replace(`:${nodes[0].port}/`, `:${nodes[1].port}/`)];
    },
    async quorum(node, expected) {
      while (((await node.sql("SHOW STATUS LIKE 'wsrep_ready'"))[0][1] === 'ON') !== expected)
        await sleep(100);
    },
    async stop() {
      await Promise.all(nodes.map((node) => node.stop()));
      for (const { release } of ports) release();
    },
  };
}
