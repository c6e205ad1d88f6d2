import type { Database } from '@margay/sdk';

const ROWS_PER_STATEMENT = 1000;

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

/** Runs `head VALUES ... tail`. Whole numbers are written out, since binding them costs more than storing them. */
export async function writeIntegers(
  database: Database,
  head: string,
  rows: readonly (readonly number[])[],
  tail = '',
): Promise<void> {
  for (const chunk of chunks(rows)) {
    const values = JSON.stringify(chunk).slice(2, -2).replaceAll('],[', '),(');
    await database.execute(`${head} VALUES (${values}) ${tail}`);
  }
}
