import { createHash } from 'node:crypto';
import type { ImportItem, Migration } from '@margay/sdk';
import { insertRows } from '../database/sql';
import type { StateDatabase } from '../database/state-database';

const TABLE = 'margay_import';

export const IMPORT_MIGRATION: Migration = {
  name: '003-import',
  up: (database) =>
    database.createTable(TABLE, {
      columns: { kind: 'code', id: 'key', value: 'code' },
      primaryKey: ['kind', 'id'],
    }),
};

/** `kept`: CloudKitty's differs from Margay's, which stays. */
export type ImportCount = { kind: string } & Record<'added' | 'updated' | 'unchanged' | 'kept', number>;
export type Outcome = Exclude<keyof ImportCount, 'kind'>;

/** Numbers that are remembered beside the items, and are no items themselves. */
type Mark = 'cursor' | 'frames-until' | 'points-until' | 'task-id';
const MARK_PREFIX = 'mark:';

/**
 * Remembers what CloudKitty had at the last import, which is how a repeat tells a change in CloudKitty
 * from one in Margay. It also gathers the report.
 */
export class Ledger {
  readonly notes: string[] = [];
  private readonly counted = new Map<string, ImportCount>();
  private readonly changed = new Map<string, string>();
  private readonly seen = new Set<string>();

  private constructor(private readonly stored: ReadonlyMap<string, string>) {}

  static async load(database: StateDatabase): Promise<Ledger> {
    const rows = await database.query<Record<'kind' | 'id' | 'value', string>>(`SELECT * FROM ${TABLE}`);
    return new Ledger(new Map(rows.map(({ kind, id, value }) => [keyOf(kind, id), value])));
  }

  /** Saves a mark at once, for work that an interruption must not undo. It never lowers one. */
  static async raiseMark(database: StateDatabase, mark: Mark, id: string, value: number): Promise<void> {
    const kind = MARK_PREFIX + mark;
    const sql = `SELECT value FROM ${TABLE} WHERE kind = ? AND id = ?`;
    const [row] = await database.query<{ value: string }>(sql, [kind, id]);
    if (row && Number(row.value) >= value) return;
    const merge = { key: ['kind', 'id'], set: ['value'] };
    await insertRows(database, TABLE, [{ kind, id, value: String(value) }], { merge });
  }

  get counts(): ImportCount[] {
    return [...this.counted.values()];
  }

  count(kind: string, outcome: Outcome, amount = 1): void {
    const count = this.counted.get(kind) ?? { kind, added: 0, updated: 0, unchanged: 0, kept: 0 };
    count[outcome] += amount;
    this.counted.set(kind, count);
  }

  /** As the last import left it. */
  mark(kind: Mark, id: string): number | undefined {
    const value = this.stored.get(keyOf(MARK_PREFIX + kind, id));
    return value === undefined ? undefined : Number(value);
  }

  setMark(kind: Mark, id: string, value: number): void {
    if (value !== this.mark(kind, id)) this.changed.set(keyOf(MARK_PREFIX + kind, id), String(value));
  }

  /** See `CloudKittyImport.merge`. */
  async merge(item: ImportItem): Promise<void> {
    const { kind, id } = item;
    const key = keyOf(kind, id);
    const names = Object.keys(item.theirs).sort();
    const [before, theirs] = [this.stored.get(key), fingerprint(item.theirs, names)];
    const ours = item.ours && fingerprint(item.ours, names);
    this.seen.add(key);
    if (theirs !== before && theirs !== ours && ours !== before) {
      this.notes.push(`The ${kind} '${id}' was set in Margay too, and stays as it is there.`);
      return this.count(kind, 'kept');
    }
    if (theirs !== before) this.changed.set(key, theirs);
    if (theirs === ours) return this.count(kind, 'unchanged');
    if (theirs === before) return this.count(kind, 'kept');
    await item.write();
    this.count(kind, ours === undefined ? 'added' : 'updated');
  }

  /** Call it last, in the import's transaction. */
  async save(database: StateDatabase): Promise<void> {
    for (const key of this.stored.keys()) {
      const [kind, id] = partsOf(key);
      if (this.changed.has(key))
        await database.execute(`DELETE FROM ${TABLE} WHERE kind = ? AND id = ?`, [kind, id]);
      if (this.seen.has(key) || kind.startsWith(MARK_PREFIX)) continue;
      this.notes.push(`The ${kind} '${id}' is no longer in CloudKitty. It was not removed from Margay.`);
    }
    const rows = [...this.changed].map(([key, value]) => ({
      kind: partsOf(key)[0],
      id: partsOf(key)[1],
      value,
    }));
    await insertRows(database, TABLE, rows);
  }
}

const keyOf = (kind: string, id: string): string => JSON.stringify([kind, id]);
const partsOf = (key: string) => JSON.parse(key) as [kind: string, id: string];

function fingerprint(values: object, names: readonly string[]): string {
  const picked = names.map((name) => (values as Record<string, unknown>)[name]);
  return createHash('sha256').update(JSON.stringify(picked)).digest('hex');
}
