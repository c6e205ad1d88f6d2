import type { Migration } from '@margay/sdk';
import { LOCKED_CODES, type Connection } from './mysql-connection';

/*
 * A frozen process keeps its locks for as long as its connection lives, and a proxy may keep that for hours.
 * So each transaction inserts a row named after its connection on the server, and deletes it before the commit.
 * The row's lock lasts until the transaction ends, and shows it to the others. An account may end its own connections.
 */
const TABLE = 'margay_open_transaction';

export const OPEN_TRANSACTIONS_MIGRATION: Migration = {
  name: 'database-001-open-transactions',
  up: (database) => database.createTable(TABLE, { columns: { id: 'code' }, primaryKey: ['id'] }),
};

/** The server is part of it, since Galera's nodes number their connections alike. */
const rowOf = (thread: string) => `CONVERT(MD5(CONCAT_WS(' ', @@hostname, @@port, ${thread})) USING ascii)`;
const OWN_ROW = rowOf('CONNECTION_ID()');
const IDLE = `SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND command = 'Sleep' AND time >= ?`;

/** Gives what to call just before the commit. */
export async function markTransaction(connection: Connection): Promise<() => Promise<unknown>> {
  try {
    await connection.promise().query(`INSERT INTO ${TABLE} (id) VALUES (${OWN_ROW})`);
  } catch (error) {
    // Earlier migrations run without it.
    if (codeOf(error) === 'ER_NO_SUCH_TABLE') return () => Promise.resolve();
    throw error;
  }
  return () => connection.promise().query(`DELETE FROM ${TABLE} WHERE id = ${OWN_ROW}`);
}

/** Ends the transactions of Margay's processes that have sent nothing for `seconds`. It spoils `spare` for other use. */
export async function endFrozenTransactions(spare: Connection, seconds: number): Promise<void> {
  const session = spare.promise();
  const idle = async () =>
    ((await session.query(IDLE, [seconds]))[0] as { id: number }[]).map(({ id }) => id);
  await session.query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
  for (const thread of await idle()) {
    // Asked again, since an idle connection may have begun a transaction meanwhile.
    if (!(await isInTransaction(spare, thread)) || !(await idle()).includes(thread)) continue;
    // In brackets, since a proxy takes a bare number for one of its own sessions.
    await session.query('KILL CONNECTION (?)', [thread]);
  }
}

async function isInTransaction(spare: Connection, thread: number): Promise<boolean> {
  try {
    await spare
      .promise()
      .query(`SELECT id FROM ${TABLE} WHERE id = ${rowOf('?')} FOR UPDATE NOWAIT`, [thread]);
    return false;
  } catch (error) {
    if (LOCKED_CODES.includes(codeOf(error))) return true;
    throw error;
  }
}

function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? '';
}
