import { chunks, type Database, type SqlValue } from '@margay/sdk';
import { columnList, type Syntax } from './dialect';
import type { StateDatabase } from './state-database';

/** The most values to put in one list. SQLite binds at most 32,766 in a statement. */
export const VALUES_IN_A_STATEMENT = 10_000;
const ROWS_IN_A_STATEMENT = 500;

type Row = Readonly<Record<string, SqlValue>>;

export interface InsertOptions {
  /** Leave out a row whose unique key is taken. */
  readonly skipExisting?: boolean;
  /** Where a row's `key` is taken, give these columns the row's values, and add its values to those. */
  readonly merge?: {
    readonly key: readonly string[];
    readonly set?: readonly string[];
    readonly add?: readonly string[];
  };
}

/** `?, ?, ?`: one for each value. */
export function placeholders(values: readonly unknown[]): string {
  return values.map(() => '?').join(', ');
}

/** Inserts rows that all have the same keys. */
export async function insertRows(
  database: StateDatabase,
  table: string,
  rows: readonly Row[],
  options: InsertOptions = {},
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const onConflict = conflictClause(database.syntax, columns, options);
  for (const chunk of chunks(rows, ROWS_IN_A_STATEMENT)) {
    const tuples = chunk.map(() => `(${placeholders(columns)})`).join(', ');
    await database.execute(
      `INSERT INTO ${table} ${columnList(columns)} VALUES ${tuples} ${onConflict}`,
      chunk.flatMap((row) => columns.map((name) => row[name] ?? null)),
    );
  }
}

/** For a migration. MySQL cannot undo a change of a table, so an interrupted run may have added the column. */
export async function addIntegerColumn(database: Database, table: string, column: string): Promise<void> {
  const exists = await database.query(`SELECT t.${column} FROM ${table} t LIMIT 1`).then(
    () => true,
    () => false,
  );
  if (!exists) await database.execute(`ALTER TABLE ${table} ADD COLUMN ${column} BIGINT NOT NULL DEFAULT 0`);
}

function conflictClause(
  syntax: Syntax,
  [first = '']: string[],
  { skipExisting, merge }: InsertOptions,
): string {
  if (!merge) return skipExisting ? syntax.skipExisting(first) : '';
  const { key, set = [], add = [] } = merge;
  const changes = [
    ...set.map((name) => `\`${name}\` = ${syntax.offered(name)}`),
    ...add.map((name) => `\`${name}\` = \`${name}\` + ${syntax.offered(name)}`),
  ];
  return `${syntax.updateExisting(key)} ${changes.join(', ')}`;
}
