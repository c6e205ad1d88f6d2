import { hash } from 'node:crypto';
import { chunks, type Database } from '@margay/sdk';
import { dialectOf } from './dialects';
import { CHARACTERS_PER_INSERT, placeholders, ROWS_PER_STATEMENT } from './statements';

/** A row of a table that gives a number to each distinct text. */
export type Entry = { readonly hash: string; readonly body: string } & Readonly<
  Record<string, string | number>
>;

const ROWS_PER_INSERT = 500;

export function digest(text: string): string {
  return hash('sha256', text, 'base64url');
}

/** JSON keeps a NUL or half a surrogate pair, which a database would not. */
export function entryOf(value: unknown): Entry {
  const body = JSON.stringify(value);
  return { hash: digest(body), body };
}

/**
 * The rows that exist for these hashes. Ids are looked up on every write and never remembered:
 * the transaction that made them may have been rolled back since.
 */
export async function lookUp<Row extends { id: number }>(
  database: Database,
  table: string,
  hashes: readonly string[],
  columns = ['id'],
): Promise<Map<string, Row>> {
  const found = new Map<string, Row>();
  for (const chunk of chunks(hashes, ROWS_PER_STATEMENT)) {
    const sql = `SELECT hash, ${columns.join(', ')} FROM ${table} WHERE hash IN (${placeholders(chunk.length)})`;
    const rows = await dialectOf(database).selectMany<Row & { hash: string }>(
      database,
      ['hash', ...columns],
      sql,
      chunk,
    );
    for (const row of rows) found.set(row.hash, row);
  }
  return found;
}

/** Adds entries that all have the same columns. Those that exist stay as they are. */
export async function insertEntries(
  database: Database,
  table: string,
  entries: readonly Entry[],
): Promise<void> {
  for (const chunk of chunksByLength(entries)) {
    const columns = Object.keys(chunk[0]!);
    const rows = Array<string>(chunk.length).fill(`(${placeholders(columns.length)})`);
    await database.execute(
      `INSERT INTO ${table} (${columns.join(', ')}) VALUES ${rows.join(',')} ${dialectOf(database).skipKnown('hash')}`,
      chunk.flatMap((entry) => Object.values(entry)),
    );
  }
}

function* chunksByLength(entries: readonly Entry[]): Generator<Entry[]> {
  let chunk: Entry[] = [];
  let length = 0;
  for (const entry of entries) {
    chunk.push(entry);
    length += entry.body.length;
    if (chunk.length < ROWS_PER_INSERT && length < CHARACTERS_PER_INSERT) continue;
    yield chunk;
    [chunk, length] = [[], 0];
  }
  if (chunk.length > 0) yield chunk;
}

/** Adds the entries that are new, and gives a way to the id of each. */
export async function intern(
  database: Database,
  table: string,
  entries: Iterable<Entry>,
): Promise<(entry: Entry) => number> {
  const byHash = new Map<string, Entry>();
  for (const entry of entries) byHash.set(entry.hash, entry);
  const known = await lookUp(database, table, [...byHash.keys()]);
  // Writers that insert in the same order wait for each other, and do not deadlock.
  const missing = [...byHash.keys()].filter((key) => !known.has(key)).sort();
  await insertEntries(
    database,
    table,
    missing.map((key) => byHash.get(key)!),
  );
  const added = await lookUp(database, table, missing);
  return (entry) => (known.get(entry.hash) ?? added.get(entry.hash))!.id;
}

/** The rows with these ids. */
export async function readEntries<Row = { body: string }>(
  database: Database,
  table: string,
  ids: Iterable<number>,
  columns = ['body'],
): Promise<(Row & { id: number })[]> {
  const rows: (Row & { id: number })[] = [];
  for (const chunk of chunks(ids, ROWS_PER_STATEMENT)) {
    const sql = `SELECT id, ${columns.join(', ')} FROM ${table} WHERE id IN (${placeholders(chunk.length)})`;
    rows.push(
      ...(await dialectOf(database).selectMany<Row & { id: number }>(
        database,
        ['id', ...columns],
        sql,
        chunk,
      )),
    );
  }
  return rows;
}
