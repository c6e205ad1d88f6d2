import { join } from 'node:path';
import { unescape } from 'node:querystring';
import { ConfigurationError } from '@margay/sdk';
import { DriverOptions, type Remarks } from './driver-options';
import { mysqlOptions, type MysqlOptions } from './mysql-options';
import type { Settings } from '../settings';

interface Access extends Remarks {
  /** The database itself then refuses every write. */
  readonly readOnly?: boolean;
}

export interface SqliteTarget extends Access {
  readonly dialect: 'sqlite';
  readonly file: string;
}

export interface MysqlTarget extends Access, MysqlOptions {
  readonly dialect: 'mysql';
}

export type DatabaseTarget = SqliteTarget | MysqlTarget;

export interface UrlContext {
  /** What messages call the URL. */
  readonly subject?: string;
  /** More of the URL's query. */
  readonly parameters?: string;
}

// Not `new URL`: SQLAlchemy lets a password hold `#`, `?` and `/` unescaped, and operators rely on it.
const MYSQL_URL =
  /^(?:mysql|mariadb)(?:\+\w+)?:\/\/(?:([^:/]*)(?::(.*))?@)?(?:\[([^\]]+)\]|([^/:?@]*))(?::(\d+))?\/([^?@]*)(?:\?(.*))?$/;
const SQLITE_URL = /^sqlite(?:\+\w+)?:\/\/\/([^?]+)(?:\?(.*))?/;

/** The database that holds Margay's state. */
export function stateTarget({ database, DEFAULT }: Pick<Settings, 'database' | 'DEFAULT'>): DatabaseTarget {
  return databaseTarget(database.connection, DEFAULT.state_path ?? '', {
    parameters: database.connection_parameters,
  });
}

/** Reads a SQLAlchemy URL. Errors never repeat it, since it holds a password. */
export function databaseTarget(
  connection: string | undefined,
  statePath: string,
  { subject = '[database] connection', parameters = '' }: UrlContext = {},
): DatabaseTarget {
  const entriesOf = (query?: string) => [...new URLSearchParams(query), ...new URLSearchParams(parameters)];
  const [, file, fileQuery] =
    connection === undefined ? ['', join(statePath, 'margay.sqlite')] : (SQLITE_URL.exec(connection) ?? []);
  if (file !== undefined && file !== ':memory:') {
    const remarks = new DriverOptions(subject, entriesOf(fileQuery)).remarks(/^(timeout|check_same_thread)$/);
    return { dialect: 'sqlite', file, ...remarks };
  }

  const match = MYSQL_URL.exec(connection ?? '');
  if (!match) {
    throw new ConfigurationError(
      `${subject} must look like mysql+pymysql://user:password@host/database or sqlite:////path/to/file`,
    );
  }
  const [, user, password, ipv6, host, port, database, query] = match;
  const address = Object.entries({ user, password, host: ipv6 ?? host, port, database }).flatMap(
    ([name, value]) => (value ? [[name, name === 'host' ? value : unescape(value)] as const] : []),
  );
  return { dialect: 'mysql', ...mysqlOptions(subject, [...address, ...entriesOf(query)]) };
}
