import { join } from 'node:path';
import { unescape } from 'node:querystring';
import { ConfigurationError } from '@margay/sdk';

interface Access {
  /** The database itself then refuses every write. */
  readonly readOnly?: boolean;
}

export interface SqliteTarget extends Access {
  readonly dialect: 'sqlite';
  readonly file: string;
}

export interface MysqlTarget extends Access {
  readonly dialect: 'mysql';
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  /** The URL's query: `unix_socket`, `ssl_ca`, `ssl_cert`, `ssl_key`, `ssl_check_hostname` and others. */
  readonly query: URLSearchParams;
}

export type DatabaseTarget = SqliteTarget | MysqlTarget;

// Not `new URL`: SQLAlchemy lets a password hold `#`, `?` and `/` unescaped, and operators rely on it.
const MYSQL_URL =
  /^(?:mysql|mariadb)(?:\+\w+)?:\/\/(?:([^:/]*)(?::(.*))?@)?(?:\[([^\]]+)\]|([^/:?@]*))(?::(\d+))?\/([^?@]+)(?:\?(.*))?$/;

/** Reads `[database] connection`. Errors never repeat the URL, since it holds a password. */
export function databaseTarget(connection: string | undefined, statePath: string): DatabaseTarget {
  if (connection === undefined) return { dialect: 'sqlite', file: join(statePath, 'margay.sqlite') };
  const file = /^sqlite(?:\+\w+)?:\/\/\/([^?]+)/.exec(connection)?.[1];
  if (file !== undefined && file !== ':memory:') return { dialect: 'sqlite', file };

  const match = MYSQL_URL.exec(connection);
  if (!match) {
    throw new ConfigurationError(
      '[database] connection must look like mysql+pymysql://user:password@host/database or sqlite:////path/to/file',
    );
  }
  const [, user = '', password = '', ipv6, host, port = '3306', database = '', query] = match;
  return {
    dialect: 'mysql',
    host: ipv6 ?? (host || 'localhost'),
    port: Number(port),
    user: unescape(user),
    password: unescape(password),
    database: unescape(database),
    query: new URLSearchParams(query),
  };
}
