import type { Database } from '@margay/sdk';
import type { DatabaseTarget } from '../config/connections/connection-url';
import type { Dialect, DriverError, FailureKind } from './dialect';

type Name = Database['dialect'];

/* eslint-disable @typescript-eslint/no-require-imports -- only the driver that is needed gets loaded */
const DIALECTS: { readonly [N in Name]: () => Dialect<Extract<DatabaseTarget, { dialect: N }>> } = {
  sqlite: () => (require('./sqlite') as typeof import('./sqlite')).SQLITE,
  mysql: () => (require('./mysql') as typeof import('./mysql')).MYSQL,
};
/* eslint-enable @typescript-eslint/no-require-imports */

const inUse = new Set<Dialect>();

export function dialectOf(target: DatabaseTarget): Dialect {
  const dialect: Dialect = DIALECTS[target.dialect]();
  inUse.add(dialect);
  return dialect;
}

/** What a driver's error code means. It can only stem from a dialect that has been loaded. */
export function failureKindOf(error: unknown): FailureKind | undefined {
  const origin = driverErrorOf(error);
  if (/^E(CONN|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN|NOENT)/.test(origin.code ?? ''))
    return 'outage';
  return [...inUse].map((dialect) => dialect.failureKind(origin)).find(Boolean);
}

function driverErrorOf(error: unknown): DriverError {
  const { code, errno, cause } = (error ?? {}) as DriverError & { cause?: unknown };
  return (code ?? errno) === undefined && cause ? driverErrorOf(cause) : { code, errno };
}
