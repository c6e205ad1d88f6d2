import type { Database, SqlValue } from '@margay/sdk';

/** All that differs between database engines. The methods that give text take and give SQL. */
export interface Dialect {
  /** Runs `head VALUES ... tail` for rows of whole numbers, of which the last may be bytes as hexadecimal text. */
  writeRows(
    database: Database,
    head: string,
    rows: readonly (readonly (number | string)[])[],
    tail: string,
  ): Promise<void>;

  /** The rows of `sql`, whose columns these are. */
  selectMany<Row>(
    database: Database,
    columns: readonly string[],
    sql: string,
    parameters?: readonly SqlValue[],
  ): Promise<Row[]>;

  /** The same, for a statement that may be slow or have very many rows. The process goes on meanwhile. */
  selectLong: Dialect['selectMany'];

  /** Gives a row if the table that its parameter names exists. */
  readonly findTable: string;

  /** Keeps other writers from these ids until the transaction ends. The table has `id` and `writes`. */
  lockRows(database: Database, table: string, ids: Iterable<number>): Promise<void>;

  /** What follows an INSERT to skip rows whose unique `column` is taken, and to hide no other error. */
  skipKnown(column: string): string;

  /** What follows an INSERT to add these columns to those of a row that has the same key. */
  addToKnown(columns: readonly string[]): string;

  /** The same, to overwrite them. */
  overwriteKnown(columns: readonly string[]): string;

  /** The text at `path` in a JSON column, or null. It compares with its case. */
  jsonText(column: string, path: string): string;

  /** Makes text compare with its case. */
  exactText(text: string): string;

  /** How to select `text` as the column `alias`, and what to group by so that all of it counts. */
  groupByText(text: string, alias: string): { column: string; key: string };

  /** One text that holds the values, with commas between them. */
  commaSeparated(values: readonly string[]): string;

  /** A join whose left table stays the outer one. */
  readonly orderedJoin: string;

  /** The most values in an `IN` list with which an index is still searched. */
  readonly maxSeekList: number;
}
