import { CORE_SCHEMA, databaseTarget, StateDatabase } from '@margay/core';
import { eventually, testSites } from '../../support/margay';
import { startMariaDb, type MariaDb } from '../../support/servers';
import { startRelay, withoutWaitTimeout } from '../../support/servers/relay';

const newSite = testSites();
let server: MariaDb;
const opened: StateDatabase[] = [];
beforeAll(async () => (server = await startMariaDb()));
afterAll(async () => {
  await Promise.all(opened.map((database) => database.close()));
  await server?.stop();
});

async function open(url: string, patience = { leaseSeconds: 1, statementSeconds: 600 }) {
  opened.push(await StateDatabase.open(databaseTarget(url, ''), patience));
  return opened.at(-1)!;
}

const outage = (reason: string) => ({ kind: 'unavailable', message: expect.stringContaining(reason) });
const USAGE = ['a', 'b', 'c']
  .map((project_id) =>
    JSON.stringify({ time: '2026-11-02T01:00:00Z', metric: 'usage', project_id, id: 'vm', value: 1 }),
  )
  .join('\n');

it.concurrent('waits for a long statement, but not past its limit', async () => {
  const url = await server.createDatabase();
  expect(await (await open(url)).query('SELECT SLEEP(5) AS slept')).toEqual([{ slept: 0 }]);
  const limited = await open(`${url}?read_timeout=1`);
  await expect(limited.query('SELECT SLEEP(30)')).rejects.toMatchObject(outage('took over 1 s'));
});

it.concurrent('gives up on connections that fall silent, and goes on with new ones', async () => {
  const relay = await startRelay(server.port);
  const database = await open(relay.reroute(await server.createDatabase()));
  await database.createTable('t', { columns: { n: 'integer' } });
  const write = (alongside: () => void) =>
    database.transaction(() => database.execute('INSERT INTO t VALUES (1)').then(alongside));
  await expect(write(relay.blackHole)).rejects.toMatchObject(outage('fallen silent'));
  await write(() => undefined);
  expect(await database.query('SELECT n FROM t')).toEqual([{ n: 1 }]);
});

it.concurrent('gives up on a server that greets and then says no more', async () => {
  const relay = await startRelay(server.port, () => Buffer.alloc(0));
  const url = relay.reroute(await server.createDatabase());
  await expect(open(`${url}?connect_timeout=1`)).rejects.toMatchObject(outage('no connection within 1 s'));
});

it.concurrent(
  "ends a frozen process's transaction that a proxy keeps open, with no special privilege",
  async () => {
    const name = (await server.createDatabase()).split('/').at(-1);
    await server.sql(`GRANT ALL ON ${name}.* TO plain@'127.0.0.1' IDENTIFIED BY 'secret'`);
    const relay = await startRelay(server.port, withoutWaitTimeout);
    const url = relay.reroute(`mysql://plain:secret@127.0.0.1:${server.port}/${name}`);
    const [frozen, other] = [await open(url), await open(url)];
    for (const migration of CORE_SCHEMA.migrations) await migration.up(other);
    await other.createTable('t', { columns: { n: 'integer' } });
    await other.execute('INSERT INTO t VALUES (0)');

    let thaw: (() => void) | undefined;
    const stale = frozen.transaction(async () => {
      await frozen.execute('UPDATE t SET n = n + 1');
      await new Promise<void>((resolve) => (thaw = resolve));
    });
    await eventually(() => thaw !== undefined);
    await other.execute('UPDATE t SET n = n + 10').finally(thaw);
    await expect(stale).rejects.toMatchObject({ kind: 'unavailable' });
    expect(await other.query('SELECT n FROM t')).toEqual([{ n: 10 }]);
  },
);

it.concurrent(
  'ends a transaction whose process froze just before the commit, and no idle connection',
  async () => {
    const url = await server.createDatabase();
    let freezing = false;
    const relay = await startRelay(server.port, (data) => {
      if (!freezing || !data.includes('*/ COMMIT')) return withoutWaitTimeout(data);
      relay.blackHole();
      return Buffer.alloc(0);
    });
    const [frozen, other] = [await open(relay.reroute(url)), await open(url)];
    for (const migration of CORE_SCHEMA.migrations) await migration.up(other);
    await other.createTable('t', { columns: { n: 'integer' } });
    await frozen.transaction(() => frozen.execute('INSERT INTO t VALUES (0)'));
    const [{ idle }] = await frozen.query('SELECT CONNECTION_ID() AS idle');
    relay.blackHole();

    const stale = await open(relay.reroute(url));
    freezing = true;
    await expect(stale.transaction(() => stale.execute('UPDATE t SET n = n + 1'))).rejects.toMatchObject({
      kind: 'unavailable',
    });
    await other.execute('UPDATE t SET n = n + 10');
    expect(await other.query('SELECT n FROM t')).toEqual([{ n: 10 }]);
    expect(
      await other.query('SELECT id FROM information_schema.processlist WHERE id = ?', [idle]),
    ).toHaveLength(1);
  },
);

it('rates the other scopes while the rows of one scope and of a dead lease are locked', async () => {
  const connection = await server.createDatabase();
  const site = newSite({ database: { connection } }, { 'usage.jsonl': `${USAGE}\n` });
  await site.ok(['db', 'upgrade']);
  await site.rate('2026-11-02T01:00:00Z');
  const operator = await open(connection, { leaseSeconds: 600, statementSeconds: 600 });
  await operator.execute("INSERT INTO margay_lease (id, holder, expires_at) VALUES (1000, 'frozen', 0)");
  const rated = async () =>
    (
      await server.sql(
        `SELECT scope_id FROM margay_scope WHERE next_begin > ${Date.UTC(2026, 10, 2, 1) / 1000} ORDER BY 1`,
        connection,
      )
    ).flat();

  const { run } = await operator.transaction(async () => {
    await operator.query("SELECT * FROM margay_scope WHERE scope_id = 'b' FOR UPDATE");
    await operator.query('SELECT * FROM margay_lease WHERE id = 1000 FOR UPDATE');
    const run = site.rate('2026-11-02T02:00:00Z');
    await eventually(async () => expect(await rated()).toEqual(['a', 'c']), 45);
    return { run };
  });
  await run;
  expect(await rated()).toEqual(['a', 'b', 'c']);
});

it('ends on SIGTERM, and serves again, after its connections have fallen silent', async () => {
  const relay = await startRelay(server.port);
  const connection = relay.reroute(await server.createDatabase());
  const site = newSite({ database: { connection }, orchestrator: { lease_seconds: 2 } });
  await site.ok(['db', 'upgrade']);
  const api = await site.api('serve');
  await api.process.printed(/processor started/);
  await api.ok('GET', '/v2/summary');
  relay.blackHole();
  await eventually(() => api.ok('GET', '/v2/summary'));
  await eventually(() => api.ok('GET', '/health/ready'));
  relay.blackHole();
  expect(await api.process.stop()).toMatchObject({ code: 0 });
});
