import type { Database, SqlValue } from '@margay/sdk';
import type { Dialect } from './dialect';

/** SQLite takes longer to prepare a statement than to run it, so only these few sizes are ever prepared. */
const ROW_COUNTS = [128, 16, 1];

export const sqlite: Dialect = {
  async writeIntegers(database, head, rows, tail = '') {
    // Binding is most of the cost, and some limbs are zero in nearly every write.
    const needed = (rows[0] ?? []).map((_, column) => rows.some((row) => row[column] !== 0));
    const bound = [...needed.keys()].filter((column) => needed[column]);
    const tuple = `(${needed.map((isBound) => (isBound ? '?' : '0')).join(',')})`;
    let start = 0;
    for (const count of ROW_COUNTS) {
      const sql = `${head} VALUES ${Array<string>(count).fill(tuple).join(',')} ${tail}`;
      for (; start + count <= rows.length; start += count) {
        const values = [];
        for (let i = start; i < start + count; i++)
          for (const column of bound) values.push(rows[i]![column]!);
        await database.execute(sql, values);
      }
    }
  },

  // SQLite hands over one JSON text far faster than many rows.
  async selectMany<Row>(
    database: Database,
    columns: readonly string[],
    sql: string,
    parameters: readonly SqlValue[] = [],
  ) {
    const members = columns.map((column) => `'${column}', ${column}`).join(', ');
    const packing = `SELECT json_group_array(json_object(${members})) AS packed FROM (${sql})`;
    const [row] = await database.query<{ packed: string }>(packing, parameters);
    return JSON.parse(row!.packed) as Row[];
  },

  // A transaction already blocks all other writers.
  lockRows: () => Promise.resolve(),

  skipKnown: (column) => `ON CONFLICT (${column}) DO NOTHING`,
  addToKnown: (columns) =>
    `ON CONFLICT DO UPDATE SET ${columns.map((name) => `${name} = ${name} + excluded.${name}`).join(', ')}`,
  jsonText: (column, path) => `JSON_EXTRACT(${column}, '${path}')`,
  exactText: (text) => text,
  groupByText: (text, alias) => ({ column: `${text} AS ${alias}`, key: alias }),
  commaSeparated: (values) => values.join(" || ',' || "),
  orderedJoin: 'CROSS JOIN',
  maxSeekList: Infinity,
};
