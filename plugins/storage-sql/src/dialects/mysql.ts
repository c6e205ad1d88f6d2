import { chunks } from '@margay/sdk';
import { ROWS_PER_STATEMENT } from '../statements';
import type { Dialect } from './dialect';

const ROWS_PER_LOCK = 500;

const exactText = (text: string): string => `CONVERT(${text} USING utf8mb4) COLLATE utf8mb4_bin`;

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  async writeIntegers(database, head, rows, tail = '') {
    // The driver would write the values into the text too, but more slowly.
    for (const chunk of chunks(rows, ROWS_PER_STATEMENT)) {
      const values = JSON.stringify(chunk).slice(2, -2).replaceAll('],[', '),(');
      await database.execute(`${head} VALUES (${values}) ${tail}`);
    }
  },

  selectMany: (database, _columns, sql, parameters = []) => database.query(sql, parameters),

  async lockRows(database, table, ids) {
    // Writers that lock in the same order wait for each other, and do not deadlock.
    const ordered = [...ids].sort((a, b) => a - b);
    for (const chunk of chunks(ordered, ROWS_PER_LOCK)) {
      await database.query(`SELECT id FROM ${table} WHERE id IN (${chunk.join(',')}) ORDER BY id FOR UPDATE`);
    }
  },

  skipKnown: (column) => `ON DUPLICATE KEY UPDATE ${column} = ${column}`,
  addToKnown: (columns) =>
    `ON DUPLICATE KEY UPDATE ${columns.map((name) => `${name} = ${name} + VALUES(${name})`).join(', ')}`,
  jsonText: (column, path) => exactText(`JSON_UNQUOTE(JSON_EXTRACT(${column}, '${path}'))`),
  exactText,
  // MySQL sorts long text by its first kilobyte only.
  groupByText: (text, alias) => ({ column: `MIN(${text}) AS ${alias}`, key: `SHA2(${text}, 256)` }),
  commaSeparated: (values) => `CONCAT(${values.join(", ',', ")})`,
  orderedJoin: 'STRAIGHT_JOIN',
  // MariaDB turns a longer list into a table, and no longer seeks with it.
  maxSeekList: 999,
};
