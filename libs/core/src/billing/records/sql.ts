import { chunks, type SqlValue } from '@margay/sdk';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT, type InsertOptions } from '../../database/sql';
import type { StateDatabase } from '../../database/state-database';

/** Some accounts or scopes, or every one. */
export type Ids = readonly string[] | 'all';

// Well below the 16 MiB that MariaDB takes in one packet, even at three bytes a character.
const TEXT_IN_A_STATEMENT = 2_000_000;

/** The rows of `select`, which ends in a condition, whose `column` has one of `ids`. */
export async function selectAmong<Row>(
  database: StateDatabase,
  select: string,
  parameters: readonly SqlValue[],
  column: string,
  ids: Ids,
): Promise<Row[]> {
  if (ids === 'all') return database.query<Row>(select, parameters);
  const found: Row[][] = [];
  for (const some of chunks(ids, VALUES_IN_A_STATEMENT))
    found.push(
      await database.query<Row>(`${select} AND ${column} IN (${placeholders(some)})`, [
        ...parameters,
        ...some,
      ]),
    );
  return found.flat();
}

/** `insertRows`, for rows that may hold long texts. */
export async function insertDocuments(
  database: StateDatabase,
  table: string,
  rows: readonly Record<string, SqlValue>[],
  options?: InsertOptions,
): Promise<void> {
  let [first, length] = [0, 0];
  for (const [index, row] of rows.entries()) {
    for (const value of Object.values(row)) length += typeof value === 'string' ? value.length : 0;
    if (length < TEXT_IN_A_STATEMENT && index < rows.length - 1) continue;
    await insertRows(database, table, rows.slice(first, index + 1), options);
    [first, length] = [index + 1, 0];
  }
}
