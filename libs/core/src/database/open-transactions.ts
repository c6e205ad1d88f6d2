import { randomUUID } from 'node:crypto';
import type { Migration } from '@margay/sdk';
import type { Connection } from './mysql-connection';

/*
 * A frozen process keeps its locks for as long as its connection lives, and a proxy may keep that for hours.
 * So each transaction holds a row with the id of its connection on the server, and never commits that row.
 * A dirty read shows such rows to the others on the same server, and an account may end its own connections.
 */
const TABLE = 'margay_open_transaction';

export const OPEN_TRANSACTIONS_MIGRATION: Migration = {
  name: 'database-001-open-transactions',
  up: (database) =>
    database.createTable(TABLE, { columns: { id: 'code', thread: 'integer' }, primaryKey: ['id'] }),
};

/** Gives what to call just before the commit. */
export async function markTransaction(connection: Connection): Promise<() => Promise<unknown>> {
  const id = randomUUID();
  try {
    await connection.promise().query(`INSERT INTO ${TABLE} (id, thread) VALUES (?, CONNECTION_ID())`, [id]);
  } catch (error) {
    // Earlier migrations run without it.
    if ((error as { code?: string }).code === 'ER_NO_SUCH_TABLE') return () => Promise.resolve();
    throw error;
  }
  return () => connection.promise().query(`DELETE FROM ${TABLE} WHERE id = ?`, [id]);
}

/** Ends the transactions of Margay's processes that have sent nothing for `seconds`. It spoils `spare` for other use. */
export async function endFrozenTransactions(spare: Connection, seconds: number): Promise<void> {
  const session = spare.promise();
  await session.query('SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED');
  const [frozen] = await session.query(
    `SELECT t.thread FROM ${TABLE} t JOIN information_schema.processlist p ON p.id = t.thread
     WHERE p.command = 'Sleep' AND p.time >= ?`,
    [seconds],
  );
  // In brackets, since a proxy takes a bare number for one of its own sessions.
  for (const { thread } of frozen as { thread: number }[])
    await session.query('KILL CONNECTION (?)', [thread]);
}
