import { chunks } from '@margay/sdk';
import { CHARACTERS_PER_INSERT, ROWS_PER_STATEMENT } from '../statements';
import type { Dialect } from './dialect';

const ROWS_PER_LOCK = 500;

const exactText = (text: string): string => `CONVERT(${text} USING utf8mb4) COLLATE utf8mb4_bin`;

const selectMany: Dialect['selectMany'] = (database, _columns, sql, parameters = []) =>
  database.query(sql, parameters);

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  async writeRows(database, head, rows, tail) {
    // The driver would write the values into the text too, but more slowly.
    let tuples: string[] = [];
    let length = 0;
    for (const [index, row] of rows.entries()) {
      const tuple = row.map((value) => (typeof value === 'string' ? `X'${value}'` : value)).join();
      tuples.push(tuple);
      length += tuple.length;
      if (tuples.length < ROWS_PER_STATEMENT && length < CHARACTERS_PER_INSERT && index < rows.length - 1)
        continue;
      await database.execute(`${head} VALUES (${tuples.join('),(')}) ${tail}`);
      [tuples, length] = [[], 0];
    }
  },

  selectMany,
  selectLong: selectMany,
  findTable: 'SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?',

  // By changing a row, since Galera replicates writes and no locks.
  async lockRows(database, table, ids) {
    // Writers that lock in the same order wait for each other, and do not deadlock.
    const ordered = [...ids].sort((a, b) => a - b);
    for (const chunk of chunks(ordered, ROWS_PER_LOCK)) {
      const rows = chunk.map((id) => `(${id},1)`).join(',');
      await database.execute(
        `INSERT INTO ${table} (id, writes) VALUES ${rows} ON DUPLICATE KEY UPDATE writes = writes + 1`,
      );
    }
  },

  skipKnown: (column) => `ON DUPLICATE KEY UPDATE ${column} = ${column}`,
  addToKnown: (columns) =>
    `ON DUPLICATE KEY UPDATE ${columns.map((name) => `${name} = ${name} + VALUES(${name})`).join(', ')}`,
  overwriteKnown: (columns) =>
    `ON DUPLICATE KEY UPDATE ${columns.map((name) => `${name} = VALUES(${name})`).join(', ')}`,
  jsonText: (column, path) => exactText(`JSON_UNQUOTE(JSON_EXTRACT(${column}, '${path}'))`),
  exactText,
  // MySQL sorts long text by its first kilobyte only.
  groupByText: (text, alias) => ({ column: `MIN(${text}) AS ${alias}`, key: `SHA2(${text}, 256)` }),
  commaSeparated: (values) => `CONCAT(${values.join(", ',', ")})`,
  orderedJoin: 'STRAIGHT_JOIN',
  // MariaDB turns a longer list into a table, and no longer seeks with it.
  maxSeekList: 999,
};
