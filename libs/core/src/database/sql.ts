import type { Database, SqlValue } from '@margay/sdk';

// SQLite binds at most 32,766 values in one statement.
const VALUES_IN_A_STATEMENT = 10_000;

/** `?, ?, ?`: one for each value. */
export function placeholders(values: readonly unknown[]): string {
  return values.map(() => '?').join(', ');
}

export function chunks<T>(items: readonly T[], size = VALUES_IN_A_STATEMENT): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** Inserts rows that all have the same keys. With `skipExisting`, a row whose unique key is taken is left out. */
export async function insertRows(
  database: Database,
  table: string,
  rows: readonly Readonly<Record<string, SqlValue>>[],
  { skipExisting = false } = {},
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const names = columns.map((name) => `\`${name}\``);
  const onConflict =
    database.dialect === 'sqlite'
      ? 'ON CONFLICT DO NOTHING'
      : `ON DUPLICATE KEY UPDATE ${names[0]} = ${names[0]}`;
  for (const chunk of chunks(rows, 500)) {
    const tuples = chunk.map(() => `(${placeholders(columns)})`).join(', ');
    await database.execute(
      `INSERT INTO ${table} (${names.join(', ')}) VALUES ${tuples} ${skipExisting ? onConflict : ''}`,
      chunk.flatMap((row) => columns.map((name) => row[name] ?? null)),
    );
  }
}
