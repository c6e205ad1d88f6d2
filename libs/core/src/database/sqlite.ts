import { existsSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError, type SqlValue, type TableDefinition } from '@margay/sdk';
import { MikroORM } from '@mikro-orm/libsql';
import { LRUCache } from 'lru-cache';
import type { SqliteTarget } from '../config/connections/connection-url';
import { columnList, ORM_OPTIONS, tableClauses, type Dialect, type Engine, type RunResult } from './dialect';
import { SqliteThreads } from './sqlite-threads';

interface Statement {
  all(parameters: SqlValue[]): Record<string, unknown>[];
  run(parameters: SqlValue[]): { changes: number; lastInsertRowid: number };
}

interface Connection {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  statements?: LRUCache<string, Statement>;
  /** Since its last commit. */
  changedRows?: number;
}

const WRITE_LOCK_WAIT_MS = 120_000;
const LARGE_TRANSACTION_ROWS = 50_000;
/** SQLite's default. */
const CHECKPOINT_PAGES = 1000;
const READ_WAIT = 'PRAGMA busy_timeout = 10000';
const TYPES = {
  id: 'INTEGER PRIMARY KEY AUTOINCREMENT',
  integer: 'INTEGER',
  key: 'TEXT',
  code: 'TEXT',
  text: 'TEXT',
  bytes: 'BLOB',
};

export const SQLITE: Dialect<SqliteTarget> = {
  traits: { embedded: true, singleWriter: true, transactionalDdl: true },
  syntax: {
    clock: "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)",
    columns: 'SELECT name, type FROM pragma_table_info(?)',
    divide: '/',
    skipExisting: () => 'ON CONFLICT DO NOTHING',
    updateExisting: (key) => `ON CONFLICT ${columnList(key)} DO UPDATE SET`,
    offered: (column) => `excluded.\`${column}\``,
    packRows: (columns, sql) =>
      `SELECT json_group_array(json_object(${columns.map((name) => `'${name}', \`${name}\``).join(', ')})) AS packed FROM (${sql})`,
    exactly: ({ name }) => ({ sql: `\`${name}\``, singlePrecision: false }),
  },
  place: ({ file }) => file,
  wouldCreate: ({ file }) => !existsSync(file),
  failureKind: ({ code = '' }) => (/^SQLITE_(FULL|IOERR|BUSY)/.test(code) ? 'outage' : undefined),
  open,
};

async function open(target: SqliteTarget): Promise<Engine<Connection>> {
  const orm = await MikroORM.init({
    ...ORM_OPTIONS,
    dbName: target.file,
    pool: { min: 1, max: 4, afterCreate: configure.bind(null, target) },
  });
  // The driver retires connections after ten seconds, which only remote databases need.
  Object.assign(orm.em.getKnex().client as object, { validateConnection: () => true });
  const threads = new SqliteThreads(target.file);
  return {
    orm,
    threads: {
      select: async (sql, parameters) => (await threads.select(sql, bind(parameters))).map(withBuffers),
      warmUp: () => threads.warmUp(),
      close: () => threads.close(),
    },
    select: (connection, sql, parameters) =>
      Promise.resolve(prepare(connection, sql).all(bind(parameters)).map(withBuffers)),
    run: (connection, sql, parameters) => {
      if (sql === 'COMMIT') return commit(connection, target.file, threads);
      const { changes, lastInsertRowid } = prepare(connection, sql).run(bind(parameters));
      connection.changedRows = (connection.changedRows ?? 0) + changes;
      return Promise.resolve({ matched: changes, insertId: lastInsertRowid });
    },
    enterTransaction: takeWriteLock,
    createTableStatements,
  };
}

function configure(
  { readOnly }: SqliteTarget,
  connection: Connection,
  done: (error: unknown, connection: Connection) => void,
): void {
  // FULL: an acknowledged charge must survive a power cut.
  const mode = readOnly ? 'PRAGMA query_only = 1' : 'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL';
  const pragmas = `${READ_WAIT}; ${mode}; PRAGMA cache_size = -32768`;
  whenFree(() => connection.exec(pragmas)).then(
    () => done(null, connection),
    (error) => done(error, connection),
  );
}

/**
 * The ORM begins deferred transactions, which fail if another process writes between their first
 * read and first write. This swaps one for an immediate transaction.
 */
async function takeWriteLock(connection: Connection): Promise<void> {
  connection.exec('ROLLBACK; PRAGMA busy_timeout = 0');
  try {
    await whenFree(() => connection.exec('BEGIN IMMEDIATE'));
  } catch (error) {
    connection.exec('BEGIN');
    throw error;
  } finally {
    connection.exec(READ_WAIT);
  }
}

/** A large commit would hold the process while it flushes the log and copies it to the database. Threads do both. */
async function commit(connection: Connection, file: string, threads: SqliteThreads): Promise<RunResult> {
  const isLarge = (connection.changedRows ?? 0) > LARGE_TRANSACTION_ROWS;
  connection.changedRows = 0;
  if (!isLarge) connection.exec('COMMIT');
  else {
    // Neither helper may fail the commit: it flushes what is left, and a later one copies the log.
    await flush(`${file}-wal`).catch(() => undefined);
    try {
      connection.exec('PRAGMA wal_autocheckpoint = 0; COMMIT');
    } finally {
      connection.exec(`PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    }
    await threads.select('PRAGMA wal_checkpoint(PASSIVE)', []).catch(() => undefined);
  }
  return { matched: 0, insertId: 0 };
}

/** Only for the log: closing the database's other files would release the process's locks on them. */
async function flush(log: string): Promise<void> {
  const handle = await openFile(log, 'r+');
  await handle.datasync().finally(() => handle.close());
}

/** Waits for another process's lock here, since SQLite's own waiting would block the event loop. */
async function whenFree(attempt: () => void): Promise<void> {
  const deadline = Date.now() + WRITE_LOCK_WAIT_MS;
  for (;;) {
    try {
      return attempt();
    } catch (cause) {
      if (!String((cause as { code?: string }).code).startsWith('SQLITE_BUSY')) throw cause;
      if (Date.now() > deadline)
        throw new UnavailableError('another process keeps the database locked', { cause });
      await sleep(1 + Math.random() * 4);
    }
  }
}

function prepare(connection: Connection, sql: string): Statement {
  const statements = (connection.statements ??= new LRUCache({ max: 100 }));
  let statement = statements.get(sql);
  if (!statement) statements.set(sql, (statement = connection.prepare(sql)));
  return statement;
}

/** The driver binds every number as a float, which would make integer arithmetic inexact. */
function bind(parameters: readonly SqlValue[]): SqlValue[] {
  return parameters.map((value) =>
    typeof value === 'number' && Number.isInteger(value) ? BigInt(value) : value,
  );
}

function withBuffers(row: Record<string, unknown>): Record<string, unknown> {
  for (const column in row) {
    const value = row[column];
    if (typeof value === 'object' && value !== null) row[column] = Buffer.from(value as ArrayBuffer);
  }
  return row;
}

function createTableStatements(name: string, definition: TableDefinition): string[] {
  const clustered = definition.primaryKey ? ' WITHOUT ROWID' : '';
  return [
    `CREATE TABLE IF NOT EXISTS \`${name}\` (${tableClauses(definition, TYPES).join(', ')})${clustered}`,
    ...(definition.indexes ?? []).map(
      (names) =>
        `CREATE INDEX IF NOT EXISTS \`${name}_${names.join('_')}\` ON \`${name}\` ${columnList(names)}`,
    ),
  ];
}
