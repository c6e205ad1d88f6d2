import type { SqlValue, TableDefinition } from '@margay/sdk';
import type { MikroORM } from '@mikro-orm/core';
import type { DatabaseTarget } from '../config/connections/connection-url';

/** All that differs between kinds of database. Each has one file, which is loaded only if it is used. */
export interface Dialect<Target = DatabaseTarget> {
  readonly traits: Traits;
  readonly syntax: Syntax;
  /** Says which database this is, without credentials. */
  place(target: Target): string;
  /** Whether opening it would make a new, empty database. */
  wouldCreate(target: Target): boolean;
  /** Undefined for an error that is of none of the kinds. */
  failureKind(error: DriverError): FailureKind | undefined;
  open(target: Target, patience: Patience): Promise<Engine>;
}

export interface DriverError {
  readonly code?: string;
  readonly errno?: number;
}

export interface Patience {
  /** A transaction that is idle for this long is ended, which frees a frozen process's locks. */
  readonly leaseSeconds: number;
  /** The longest that one statement may take on a server. */
  readonly statementSeconds: number;
}

export interface Traits {
  /** It belongs to this installation alone, so migrations run unasked. */
  readonly embedded: boolean;
  /** Writers take turns, so every write is a transaction that waits for its turn. */
  readonly singleWriter: boolean;
  /** Whether a change of the schema can be rolled back. */
  readonly transactionalDdl: boolean;
}

export interface Column {
  readonly name: string;
  readonly type: string;
}

/** Pieces of SQL. */
export interface Syntax {
  /** The database's clock, in milliseconds since the epoch. */
  readonly clock: string;
  /** Selects each {@link Column} of the table that its parameter names; none if there is no such table. */
  readonly columns: string;
  /** The operator that divides two integers into an integer. */
  readonly divide: string;
  /** Ends a SELECT that fails at once if one of its rows is locked. Undefined where rows have no locks. */
  readonly tryLock?: string;
  /** Ends an INSERT that leaves out rows whose key is taken. `column` is any of the table's. */
  skipExisting(column: string): string;
  /** Follows an INSERT, and is followed by the changes to a row whose `key` is taken. */
  updateExisting(key: readonly string[]): string;
  /** In those changes, the value that was to be inserted. */
  offered(column: string): string;
  /** Only where rows are slow to fetch: selects those of `sql` as one JSON list, in the column `packed`. */
  packRows?(columns: readonly string[], sql: string): string;
  /** Reads a column of any type without losing a digit. */
  exactly(column: Column): { readonly sql: string; readonly singlePrecision: boolean };
}

/** An open database. `Connection` is the driver's own, taken from the ORM's pool. */
export interface Engine<Connection = unknown> {
  readonly orm: MikroORM;
  select(connection: Connection, sql: string, parameters: readonly SqlValue[]): Promise<unknown[]>;
  /** Only for a driver that holds the process while it selects: does it elsewhere, on a connection of its own. */
  readonly threads?: {
    select(sql: string, parameters: readonly SqlValue[]): Promise<unknown[]>;
    warmUp(): Promise<void>;
    close(): Promise<void>;
  };
  run(connection: Connection, sql: string, parameters: readonly SqlValue[]): Promise<RunResult>;
  /** Called first in each transaction. It may give a function to call just before the commit. */
  enterTransaction(connection: Connection): Promise<void | (() => Promise<unknown>)>;
  /** Ends the transactions of Margay's processes that have been idle past the lease. It never rejects. */
  endFrozen?(): Promise<void>;
  createTableStatements(name: string, definition: TableDefinition): string[];
}

/** A failure of the driver, by what follows from it. */
export type FailureKind = 'deadlock' | 'locked' | 'outage';

export interface RunResult {
  readonly matched: number;
  readonly insertId: number;
}

export const ORM_OPTIONS = {
  // The owner of each table registers its entity.
  discovery: { disableDynamicFileAccess: true, warnWhenNoEntities: false },
  ensureDatabase: false,
  allowGlobalContext: false,
  logger: () => undefined,
};

export function columnList(names: readonly string[]): string {
  return `(${names.map((name) => `\`${name}\``).join(', ')})`;
}

/** The column and constraint clauses that both dialects spell alike, given their own types. */
export function tableClauses(definition: TableDefinition, types: Readonly<Record<string, string>>): string[] {
  const columns = Object.entries(definition.columns).map(
    ([name, type]) => `\`${name}\` ${types[type.replace('?', '')]}${type.endsWith('?') ? '' : ' NOT NULL'}`,
  );
  return [
    ...columns,
    ...(definition.primaryKey ? [`PRIMARY KEY ${columnList(definition.primaryKey)}`] : []),
    ...(definition.unique ?? []).map((names) => `UNIQUE ${columnList(names)}`),
  ];
}
