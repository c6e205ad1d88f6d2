import { MikroORM } from '@mikro-orm/mysql';
import type { MysqlTarget } from '../config/connections/connection-url';
import { columnList, ORM_OPTIONS, tableClauses, type Dialect, type Engine, type Patience } from './dialect';
import { Connector, LOCKED_CODES, type Connection, type Driver } from './mysql-connection';
import { endFrozenTransactions, markTransaction } from './open-transactions';

const IDLE_CONNECTION_SECONDS = 3;
const SWEEP_MS = 2000;
const TYPES = {
  id: 'BIGINT AUTO_INCREMENT PRIMARY KEY',
  integer: 'BIGINT',
  key: 'VARCHAR(255)',
  code: 'VARCHAR(64)',
  text: 'LONGTEXT',
  bytes: 'LONGBLOB',
};

/** Galera without a quorum answers "unknown command"; a replica that was never promoted is read-only. */
const OUTAGE_CODES =
  /^(PROTOCOL_CONNECTION_LOST|ER_(SERVER_SHUTDOWN|CONNECTION_KILLED|CON_COUNT_ERROR|TOO_MANY_USER_CONNECTIONS|USER_LIMIT_REACHED|RECORD_FILE_FULL|DISK_FULL|UNKNOWN_COM_ERROR|OPTION_PREVENTS_STATEMENT|QUERY_INTERRUPTED|ERROR_DURING_COMMIT))/;
/** By number, for want of a name: MariaDB's "connection was killed", and ProxySQL's own errors. */
const OUTAGE_NUMBERS = /^(1927|90\d\d)$/;
/** Galera: wait for the other nodes' commits before each read, update, delete and insert. */
const CAUSAL_STATEMENTS = 7;

export const MYSQL: Dialect<MysqlTarget> = {
  traits: { embedded: false, singleWriter: false, transactionalDdl: false },
  syntax: {
    clock: 'CAST(UNIX_TIMESTAMP(NOW(3)) * 1000 AS SIGNED)',
    columns: `SELECT column_name AS name, data_type AS type FROM information_schema.columns
      WHERE table_schema = DATABASE() AND table_name = ?`,
    divide: 'DIV',
    tryLock: 'FOR UPDATE NOWAIT',
    skipExisting: (column) => `ON DUPLICATE KEY UPDATE \`${column}\` = \`${column}\``,
    updateExisting: () => 'ON DUPLICATE KEY UPDATE',
    offered: (column) => `VALUES(\`${column}\`)`,
    exactly({ name, type }) {
      if (type === 'float') return { sql: `\`${name}\` + 0e0`, singlePrecision: true };
      const sql = /^(decimal|datetime)$/.test(type) ? `CAST(\`${name}\` AS CHAR)` : `\`${name}\``;
      return { sql, singlePrecision: false };
    },
  },
  place: ({ database, host, port }) => `${database} at ${host}:${port}`,
  wouldCreate: () => false,
  failureKind({ code = '', errno }) {
    if (code === 'ER_LOCK_DEADLOCK') return 'deadlock';
    if (LOCKED_CODES.includes(code)) return 'locked';
    return OUTAGE_CODES.test(code) || OUTAGE_NUMBERS.test(String(errno)) ? 'outage' : undefined;
  },
  open,
};

async function open(target: MysqlTarget, patience: Patience): Promise<Engine<Connection>> {
  const frozenSeconds = Math.max(patience.leaseSeconds, IDLE_CONNECTION_SECONDS * 2);
  let galera: boolean | undefined;
  const configure = async (connection: Connection): Promise<void> => {
    const session = connection.promise();
    if (target.initCommand) await session.query(target.initCommand);
    await session.query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
    if (target.readOnly) await session.query('SET SESSION TRANSACTION READ ONLY');
    await session.query(
      "SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES', autocommit = 1, wait_timeout = ?",
      [frozenSeconds],
    );
    galera ??= await isGalera(connection);
    if (galera) await session.query('SET SESSION wsrep_sync_wait = ?', [CAUSAL_STATEMENTS]);
  };
  const orm = await MikroORM.init({
    ...ORM_OPTIONS,
    connect: false,
    host: target.host,
    dbName: target.database,
    charset: 'utf8mb4',
    driverOptions: {
      log: { warn: () => undefined, error: () => undefined },
      connection: { charset: 'utf8mb4' },
    },
    pool: {
      min: 0,
      max: 16,
      createTimeoutMillis: (target.connectSeconds + frozenSeconds) * 1000,
      idleTimeoutMillis: IDLE_CONNECTION_SECONDS * 1000,
      afterCreate: (connection: Connection, done: (error: unknown, connection: Connection) => void) => {
        configure(connection).then(
          () => done(null, connection),
          (error) => connection.end(() => done(error, connection)),
        );
      },
    },
  });
  const client = orm.em.getKnex().client as { driver: Driver };
  let sweptAt = -Infinity;
  const endFrozen = async (): Promise<void> => {
    if (target.readOnly || performance.now() - sweptAt < SWEEP_MS) return;
    sweptAt = performance.now();
    await connector.withSpare((spare) => endFrozenTransactions(spare, frozenSeconds)).catch(() => undefined);
  };
  const connector = new Connector(client.driver, target, {
    silenceSeconds: frozenSeconds / 3,
    statementSeconds: target.statementSeconds ?? patience.statementSeconds,
    whileSlow: endFrozen,
  });
  client.driver = connector;
  const collation = await exactCollation(orm).catch(async (error: unknown) => {
    await orm.close(true);
    throw error;
  });
  return {
    orm,
    endFrozen,
    enterTransaction: markTransaction,
    select: async (connection, sql, parameters) =>
      (await connection.promise().query(sql, parameters))[0] as unknown[],
    run: async (connection, sql, parameters) => {
      const [result] = await connection.promise().query(sql, parameters);
      const { affectedRows, insertId } = result as { affectedRows: number; insertId: number };
      return { matched: affectedRows, insertId };
    },
    createTableStatements: (name, definition) => {
      const indexes = (definition.indexes ?? []).map((names) => `INDEX ${columnList(names)}`);
      const clauses = [...tableClauses(definition, TYPES), ...indexes].join(', ');
      return [`CREATE TABLE IF NOT EXISTS \`${name}\` (${clauses}) ENGINE = InnoDB COLLATE = ${collation}`];
    },
  };
}

/** `utf8mb4_bin` ignores trailing spaces, and each server has its own name for the collation that does not. */
async function exactCollation(orm: MikroORM): Promise<string> {
  const [server] = await orm.em.getConnection().execute<{ version: string }[]>('SELECT VERSION() AS version');
  return server?.version.includes('MariaDB') ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
}

async function isGalera(connection: Connection): Promise<boolean> {
  const [rows] = await connection.promise().query("SHOW VARIABLES LIKE 'wsrep_on'");
  return (rows as { Value: string }[])[0]?.Value === 'ON';
}
