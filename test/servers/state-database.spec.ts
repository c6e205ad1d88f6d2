import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CORE_SCHEMA, Counters, databaseTarget, Revisions, StateDatabase } from '@margay/core';
import { eventually } from '../support/margay';
import { startMariaDb, type MariaDb } from '../support/servers';

let server: MariaDb;
beforeAll(async () => (server = await startMariaDb()));
afterAll(() => server?.stop());

// In a process of its own, because there an unhandled rejection is fatal, as it is in a processor.
const LOSE_CONNECTIONS = `
  const { databaseTarget, StateDatabase } = require('@margay/core');
  (async () => {
    const database = await StateDatabase.open(databaseTarget(process.argv[1], ''));
    const other = await StateDatabase.open(databaseTarget(process.argv[1], ''));
    await database.createTable('t', { columns: { n: 'integer' } });
    const kinds = [];
    for (const after of [() => undefined, () => database.query('SELECT 1'), () => database.em.getConnection().execute('SELECT 1', [], 'all', database.em.getTransactionContext())]) {
      const lost = database.transaction(async () => {
        await database.execute('INSERT INTO t VALUES (1)');
        const [{ id }] = await database.query('SELECT CONNECTION_ID() AS id');
        await other.execute('KILL ' + id);
        await new Promise((resolve) => setTimeout(resolve, 100));
        await after();
      });
      kinds.push(await lost.then(() => 'committed', (error) => error.kind ?? error.message));
    }
    // Lost while idle in the pool, and not yet noticed when the next transaction begins.
    const [{ id }] = await database.query('SELECT CONNECTION_ID() AS id');
    require('node:child_process').execFileSync(process.execPath, ['-e', \`
      const db = require('mysql2').createConnection(process.argv[1].replace('+pymysql', ''));
      db.query('KILL \${id}', () => db.end());\`, process.argv[1]]);
    kinds.push(await database.transaction(async () => 'committed').catch((error) => error.kind ?? error.message));
    await new Promise((resolve) => setTimeout(resolve, 100));
    console.log(JSON.stringify([kinds, await database.transaction(() => database.query('SELECT n FROM t'))]));
    await Promise.all([database.close(), other.close()]);
  })();`;

it('reports a connection that is lost at any point of a transaction, and goes on with a new one', async () => {
  const args = ['-e', LOSE_CONNECTIONS, await server.createDatabase()];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: join(__dirname, '../..') });
  expect(JSON.parse(stdout)).toEqual([Array(4).fill('unavailable'), []]);
});

it('lets no rule change, not even the first, slip between a held revision and its commit', async () => {
  const database = await StateDatabase.open(databaseTarget(await server.createDatabase(), ''));
  const revisions = new Revisions(database, new Counters(database));
  try {
    for (const migration of CORE_SCHEMA.migrations) await migration.up(database);
    const events: string[] = [];
    let commit: (() => void) | undefined;
    const holding = database.transaction(async () => {
      await revisions.hold();
      await new Promise<void>((resolve) => (commit = resolve));
      events.push('committed');
    });
    await eventually(() => commit !== undefined);
    const change = revisions.change(async () => events.push('changed'));
    const waits = "SHOW GLOBAL STATUS LIKE 'Innodb_row_lock_current_waits'";
    await eventually(async () => events.length > 0 || (await server.sql(waits))[0][1] === '1');
    commit?.();
    await Promise.all([holding, change]);
    expect(events).toEqual(['committed', 'changed']);
  } finally {
    await database.close();
  }
});
