import type { MikroORM } from '@mikro-orm/core';
import type { SqlValue, TableDefinition } from '@margay/sdk';

/** All that differs between SQLite and MySQL. `Connection` is the driver's own, taken from the ORM's pool. */
export interface Engine<Connection = unknown> {
  readonly orm: MikroORM;
  /** SQL for the database's clock, in milliseconds since the epoch. */
  readonly clock: string;
  /** SQL that selects a row if the table named by its parameter exists. */
  readonly tableLookup: string;
  select(connection: Connection, sql: string, parameters: readonly SqlValue[]): Promise<unknown[]>;
  run(connection: Connection, sql: string, parameters: readonly SqlValue[]): Promise<RunResult>;
  /** Called first in each transaction. */
  enterTransaction?(connection: Connection): Promise<void>;
  createTableStatements(name: string, definition: TableDefinition): string[];
}

export interface RunResult {
  readonly matched: number;
  readonly insertId: number;
}

export const ORM_OPTIONS = {
  discovery: { disableDynamicFileAccess: true },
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
