import { readFileSync } from 'node:fs';
import type { SqlValue } from '@margay/sdk';
import { MikroORM } from '@mikro-orm/mysql';
import type { MysqlTarget } from '../config/connection-url';
import { columnList, ORM_OPTIONS, tableClauses, type Dialect, type Engine } from './dialect';

interface Connection {
  promise(): { query(sql: string, parameters?: readonly SqlValue[]): Promise<[unknown, unknown]> };
}

const IDLE_CONNECTION_SECONDS = 3;
const TYPES = {
  id: 'BIGINT AUTO_INCREMENT PRIMARY KEY',
  integer: 'BIGINT',
  key: 'VARCHAR(255)',
  code: 'VARCHAR(64)',
  text: 'LONGTEXT',
  bytes: 'LONGBLOB',
};

const OUTAGE_CODES =
  /^(PROTOCOL_CONNECTION_LOST|ER_(SERVER_SHUTDOWN|CONNECTION_KILLED|CON_COUNT_ERROR|LOCK_WAIT_TIMEOUT|RECORD_FILE_FULL|DISK_FULL))/;

export const MYSQL: Dialect<MysqlTarget> = {
  traits: { embedded: false, singleWriter: false, transactionalDdl: false },
  syntax: {
    clock: 'CAST(UNIX_TIMESTAMP(NOW(3)) * 1000 AS SIGNED)',
    columns: `SELECT column_name AS name, data_type AS type FROM information_schema.columns
      WHERE table_schema = DATABASE() AND table_name = ?`,
    divide: 'DIV',
    holdRows: 'LOCK IN SHARE MODE',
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
  failureKind(code) {
    if (code === 'ER_LOCK_DEADLOCK') return 'deadlock';
    return OUTAGE_CODES.test(code) ? 'outage' : undefined;
  },
  open,
};

async function open(target: MysqlTarget, silenceSeconds: number): Promise<Engine<Connection>> {
  const configure = async (connection: Connection): Promise<void> => {
    const timeout = Math.max(silenceSeconds, IDLE_CONNECTION_SECONDS * 2);
    await connection.promise().query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
    if (target.readOnly) await connection.promise().query('SET SESSION TRANSACTION READ ONLY');
    await connection
      .promise()
      .query("SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES', autocommit = 1, wait_timeout = ?", [
        timeout,
      ]);
  };
  const orm = await MikroORM.init({
    ...ORM_OPTIONS,
    host: target.host,
    port: target.port,
    user: target.user,
    password: target.password,
    dbName: target.database,
    charset: 'utf8mb4',
    driverOptions: {
      log: { warn: () => undefined, error: () => undefined },
      connection: {
        charset: 'utf8mb4',
        socketPath: target.query.get('unix_socket'),
        ssl: tlsOptions(target.query),
      },
    },
    pool: {
      min: 0,
      max: 16,
      idleTimeoutMillis: IDLE_CONNECTION_SECONDS * 1000,
      afterCreate: (connection: Connection, done: (error: unknown, connection: Connection) => void) => {
        configure(connection).then(
          () => done(null, connection),
          (error) => done(error, connection),
        );
      },
    },
  });
  const collation = await exactCollation(orm).catch(async (error: unknown) => {
    await orm.close(true);
    throw error;
  });
  return {
    orm,
    enterTransaction: () => Promise.resolve(),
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

function tlsOptions(query: URLSearchParams): object | undefined {
  const [ca, cert, key] = ['ssl_ca', 'ssl_cert', 'ssl_key'].map((name) => {
    const file = query.get(name);
    return file ? readFileSync(file) : undefined;
  });
  if (!ca && !cert && !/^(true|1)$/i.test(query.get('ssl') ?? '')) return undefined;
  return { ca, cert, key, verifyIdentity: !/^(false|0)$/i.test(query.get('ssl_check_hostname') ?? '') };
}
