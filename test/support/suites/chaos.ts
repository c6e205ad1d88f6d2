import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '@margay/sdk';
import { connect } from 'amqplib';
import { HASHMAP, type ApiClient } from '../api-client';
import { eventually, type Conf, type MargayProcess, type TestSite } from '../margay';
import type { MariaDb, RabbitMq, ServerControl } from '../servers';
import { startRelay, withoutWaitTimeout } from '../servers/relay';

const SCOPES = Array.from({ length: 12 }, (_, index) => `scope-${index}`);
const HOURS = 24;
const LEASE_SECONDS = 2;
// A running processor rates up to the present, so the usage lies just before it.
const BEGIN = Math.floor(Date.now() / 3_600_000 - HOURS - 4) * 3600;
const hourAt = (index: number) => formatTime(BEGIN + index * 3600);

const USAGE = SCOPES.flatMap((project_id, scope) =>
  Array.from({ length: HOURS * 5 }, (_, n) => {
    // Two of the five keep their value for hours, so that writes cut through runs.
    const step = n % 5 < 2 ? Math.floor(n / 35) : n;
    const value = `${(scope * 31 + step * 17) % 97}.${step}`;
    return `${JSON.stringify({ time: hourAt(Math.floor(n / 5)), metric: 'usage', project_id, id: `vm-${n % 5}`, value })}\n`;
  }),
).join('');

type NewSite = (conf: Conf, files: Record<string, string>) => TestSite;

const siteWith = (newSite: NewSite, conf: Conf) =>
  newSite({ collect: { first_period: hourAt(0) }, ...conf }, { 'usage.jsonl': USAGE });

/** The price changes after the first freeze, so that a stale write cannot pass for a fresh one. */
const FINAL_PRICE = '0.3';

export async function calmBill(newSite: NewSite) {
  const site = siteWith(newSite, {});
  const api = await site.api();
  await api.priceFlat({ usage: FINAL_PRICE });
  await site.rate(hourAt(HOURS));
  const bill = await billOf(api);
  await api.process.stop();
  return bill;
}

/** The points, and the sums that a store or the host keeps apart from them. */
export async function billOf(api: ApiClient) {
  const sums = [];
  for (const groupby of ['project_id', 'time', 'id'])
    sums.push(
      (await api.ok('GET', `/v2/summary?begin=2000-01-01&end=2100-01-01&groupby=${groupby}`)).exact.results,
    );
  return { points: await api.points(), sums };
}

export interface Cluster {
  readonly database: MariaDb;
  readonly broker: RabbitMq;
  readonly store?: ServerControl;
  readonly storage: Conf;
}

/** mulberry32: small, and the same on every machine. */
function seeded(seed: number) {
  return (below: number) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) % below;
  };
}

async function changePrice(api: ApiClient, cost: string) {
  await eventually(async () => {
    for (const { mapping_id } of (await api.ok('GET', `${HASHMAP}/mappings`)).body.mappings) {
      await api.ok('DELETE', `${HASHMAP}/mappings/${mapping_id}`);
    }
    await api.priceFlat({ usage: cost });
  });
}

async function repeatMessages({ url }: RabbitMq, queue: string) {
  const connection = await connect(url);
  const channel = await connection.createConfirmChannel();
  for (const pattern of ['batch', 'batch', 'reset', 'reset', 'reprocess', 'reload', 'unknown']) {
    channel.sendToQueue(queue, Buffer.from(JSON.stringify({ pattern, data: {} })));
  }
  await channel.waitForConfirms();
  await connection.close();
}

async function isSettled(api: ApiClient) {
  const scopes = (await api.ok('GET', '/v2/scope')).body.results;
  const tasks = (await api.ok('GET', '/v2/task/reprocesses?limit=10000')).body.results;
  expect(
    scopes.map(({ lag_seconds, pending_reset, last_error }) => [lag_seconds, pending_reset, last_error]),
  ).toEqual(SCOPES.map(() => [0, null, null]));
  expect(tasks.filter(({ status }) => status !== 'finished')).toEqual([]);
}

/** Keeps three processors busy through `count` faults, and gives the API once they have had the time to recover. */
export async function runWithFaults(newSite: NewSite, cluster: Cluster, seed: number, count: number) {
  const { database, broker, store } = cluster;
  const connection = await database.createDatabase();
  const queue = `margay.${connection.split('/').at(-1)}`;
  // Like ProxySQL, it keeps a frozen processor's transaction open.
  const proxy = await startRelay(database.port, withoutWaitTimeout);
  const toBroker = await startRelay(broker.port);
  const site = siteWith(newSite, {
    // The first broker refuses these credentials, so every connection has to move on to the second.
    DEFAULT: {
      transport_url: toBroker
        .reroute(broker.transportUrl)
        .replace('//', `//nobody:wrong@127.0.0.1:${broker.port},`),
    },
    database: { connection: proxy.reroute(connection) },
    oslo_messaging_rabbit: { heartbeat_timeout_threshold: 3 },
    orchestrator: {
      queue,
      lease_seconds: LEASE_SECONDS,
      retry_seconds: 0.1,
      batch_points: 60,
      max_workers: 1,
      max_workers_reprocessing: 1,
    },
    ...cluster.storage,
  });
  await site.ok(['db', 'upgrade']);
  const api = await site.api();
  await changePrice(api, '0.1');
  const processors = [0, 1, 2].map(() => site.start(['processor']));
  const random = seeded(seed);
  const frozen = new Map<MargayProcess, number>();

  /** A refusal is fine: the window may overlap a task, or not be rated yet. */
  const makeWork = async () => {
    const scopes = SCOPES.filter(() => random(2) === 0).concat(SCOPES[random(SCOPES.length)]);
    const from = random(HOURS / 2);
    const window = {
      start_reprocess_time: hourAt(from),
      end_reprocess_time: hourAt(HOURS - 1),
      reason: 'fault test',
    };
    await api.request('POST', '/v2/task/reprocesses', {
      scope_ids: scopes,
      ...window,
      source: random(2) ? 'stored' : 'collector',
    });
    await api.request('PUT', '/v2/scope', {
      scope_id: scopes.slice(random(scopes.length)),
      state: hourAt(random(HOURS)),
    });
  };
  /** Waits, briefly, until the processor holds a lease, so that the fault strikes work in progress. */
  const busy = async (index: number) => {
    const processor = processors[index];
    await processor.printed(/processor started/);
    const sql = `SELECT id FROM margay_lease WHERE holder LIKE '%:${processor.pid}'`;
    await eventually(async () => (await database.sql(sql, connection)).length > 0, 2).catch(() => undefined);
    return processor;
  };
  const kill = async () => {
    const index = random(3);
    await (frozen.has(processors[index]) ? processors[index] : await busy(index)).kill();
    processors[index] = site.start(['processor']);
  };
  const freeze = async () => {
    const index = processors.findIndex((processor) => !frozen.has(processor));
    if (index < 0) return;
    (await busy(index)).signal('SIGSTOP');
    frozen.set(processors[index], Date.now() + LEASE_SECONDS * 1000 * (2 + random(3)));
  };
  const blackHole = async () => {
    const index = processors.findIndex((processor) => !frozen.has(processor));
    if (index >= 0) await busy(index);
    for (const relay of [proxy, toBroker]) relay.blackHole();
  };
  const thaw = (now: number) => {
    for (const [processor, until] of frozen)
      if (until <= now && frozen.delete(processor)) processor.signal('SIGCONT');
  };
  const faults: [string, () => Promise<unknown>][] = [
    ['kill a processor', kill],
    ['freeze a processor', freeze],
    ['restart the database', () => database.restart()],
    ['repeat messages', () => repeatMessages(broker, queue)],
    ['restart the broker', () => broker.restart()],
    ['restart the store', () => (store ?? database).restart()],
    ['black-hole the open connections', blackHole],
  ];

  const tally: Record<string, number> = {};
  for (let n = 0; n < count; n++) {
    // Every kind comes once, and after that mostly those that strike a processor.
    const [name, inflict] = faults[n < faults.length ? n : random(3) > 0 ? random(2) : random(faults.length)];
    await makeWork();
    await inflict();
    tally[name] = (tally[name] ?? 0) + 1;
    // Early, because a reset of everything would hide the harm of the faults before it.
    if (n === 1) {
      await changePrice(api, FINAL_PRICE);
      await eventually(() => api.ok('PUT', '/v2/scope', { all_scopes: true, state: hourAt(0) }));
    }
    await sleep(random(500));
    thaw(Date.now());
  }
  // Those still frozen wake only after the others have moved on.
  if (frozen.size < processors.length) await eventually(() => isSettled(api), 240);
  thaw(Infinity);
  await eventually(() => isSettled(api), 240);
  return { api, processors, tally };
}
