import type { Database, SqlValue } from '@margay/sdk';

const ROWS_PER_STATEMENT = 1000;
/** SQLite takes longer to prepare a statement than to run it, so only these few sizes are ever prepared. */
const SQLITE_ROW_COUNTS = [128, 16, 1];

export function* chunks<T>(items: readonly T[], size = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

export function placeholders(count: number): string {
  return Array<string>(count).fill('?').join(',');
}

/** What follows an INSERT to skip rows whose unique `column` is taken, and to hide no other error. */
export function skipKnown(database: Database, column: string): string {
  return database.dialect === 'sqlite'
    ? `ON CONFLICT (${column}) DO NOTHING`
    : `ON DUPLICATE KEY UPDATE ${column} = ${column}`;
}

/** Runs `head VALUES ... tail` for rows of whole numbers. */
export async function writeIntegers(
  database: Database,
  head: string,
  rows: readonly (readonly number[])[],
  tail = '',
): Promise<void> {
  if (database.dialect === 'mysql') {
    // Its driver would write the values into the text too, but more slowly.
    for (const chunk of chunks(rows)) {
      const values = JSON.stringify(chunk).slice(2, -2).replaceAll('],[', '),(');
      await database.execute(`${head} VALUES (${values}) ${tail}`);
    }
    return;
  }
  // Binding is most of the cost, and some limbs are zero in nearly every write.
  const needed = (rows[0] ?? []).map((_, column) => rows.some((row) => row[column] !== 0));
  const bound = [...needed.keys()].filter((column) => needed[column]);
  const tuple = `(${needed.map((isBound) => (isBound ? '?' : '0')).join(',')})`;
  let start = 0;
  for (const count of SQLITE_ROW_COUNTS) {
    const sql = `${head} VALUES ${Array<string>(count).fill(tuple).join(',')} ${tail}`;
    for (; start + count <= rows.length; start += count) {
      const values = [];
      for (let i = start; i < start + count; i++) for (const column of bound) values.push(rows[i]![column]!);
      await database.execute(sql, values);
    }
  }
}

/** The rows of `sql`, whose columns these are. SQLite hands over one JSON text far faster than many rows. */
export async function selectMany<Row>(
  database: Database,
  columns: readonly string[],
  sql: string,
  parameters: readonly SqlValue[] = [],
): Promise<Row[]> {
  if (database.dialect === 'mysql') return database.query<Row>(sql, parameters);
  const members = columns.map((column) => `'${column}', ${column}`).join(', ');
  const packing = `SELECT json_group_array(json_object(${members})) AS packed FROM (${sql})`;
  const [row] = await database.query<{ packed: string }>(packing, parameters);
  return JSON.parse(row!.packed) as Row[];
}
