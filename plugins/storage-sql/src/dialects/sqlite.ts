import { Pacer, type SqlValue } from '@margay/sdk';
import type { Dialect } from './dialect';

/** SQLite takes longer to prepare a statement than to run it, so only these few sizes are ever prepared. */
const ROW_COUNTS = [128, 16, 1];

const CHARACTERS_PER_PARSE = 200_000;

type Query = (sql: string, parameters?: readonly SqlValue[]) => Promise<{ packed: string | null }[]>;

/** SQLite hands over one text far faster than many rows. It has a line of JSON for each. */
async function selectPacked<Row>(
  query: Query,
  columns: readonly string[],
  sql: string,
  parameters?: readonly SqlValue[],
): Promise<Row[]> {
  const members = columns.map((column) => `'${column}', ${column}`).join(', ');
  const [row] = await query(
    `SELECT group_concat(json_object(${members}), ',' || char(10)) AS packed FROM (${sql})`,
    parameters,
  );
  const text = row?.packed ?? '';
  const rows: Row[] = [];
  const pacer = new Pacer();
  for (let start = 0; start < text.length;) {
    if (pacer.due) await pacer.pause();
    const cut = text.indexOf(',\n', start + CHARACTERS_PER_PARSE);
    const end = cut < 0 ? text.length : cut;
    for (const parsed of JSON.parse(`[${text.slice(start, end)}]`) as Row[]) rows.push(parsed);
    start = end + 1;
  }
  return rows;
}

export const sqlite: Dialect = {
  async writeRows(database, head, rows, tail) {
    // Binding is most of the cost, and some limbs are zero in nearly every write.
    const needed = (rows[0] ?? []).map((_, column) => rows.some((row) => row[column] !== 0));
    const bound = [...needed.keys()].filter((column) => needed[column]);
    const marks = needed.map((isBound, column) =>
      typeof rows[0]![column] === 'string' ? 'unhex(?)' : isBound ? '?' : '0',
    );
    const tuple = `(${marks.join(',')})`;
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

  selectMany: (database, ...rest) => selectPacked((...given) => database.query(...given), ...rest),
  selectLong: (database, ...rest) =>
    selectPacked((...given) => database.queryLong?.(...given) ?? database.query(...given), ...rest),
  findTable: "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?",

  // A transaction already blocks all other writers.
  lockRows: () => Promise.resolve(),

  skipKnown: (column) => `ON CONFLICT (${column}) DO NOTHING`,
  addToKnown: (columns) =>
    `ON CONFLICT DO UPDATE SET ${columns.map((name) => `${name} = ${name} + excluded.${name}`).join(', ')}`,
  overwriteKnown: (columns) =>
    `ON CONFLICT DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join(', ')}`,
  jsonText: (column, path) => `JSON_EXTRACT(${column}, '${path}')`,
  exactText: (text) => text,
  groupByText: (text, alias) => ({ column: `${text} AS ${alias}`, key: alias }),
  commaSeparated: (values) => values.join(" || ',' || "),
  orderedJoin: 'CROSS JOIN',
  maxSeekList: Infinity,
};
