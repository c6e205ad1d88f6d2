import type { Database } from '@margay/sdk';
import type { DatabaseTarget } from '../config/connection-url';
import type { Dialect, FailureKind } from './dialect';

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
  const code = codeOf(error);
  if (/^E(CONN|PIPE|TIMEDOUT|HOSTUNREACH|NOTFOUND|NOENT)/.test(code)) return 'outage';
  return [...inUse].map((dialect) => dialect.failureKind(code)).find(Boolean);
}

function codeOf(error: unknown): string {
  const { code, cause } = (error ?? {}) as { code?: string; cause?: unknown };
  return code ?? (cause ? codeOf(cause) : '');
}
