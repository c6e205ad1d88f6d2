import { setTimeout as sleep } from 'node:timers/promises';
import type { SqlValue } from '@margay/sdk';
import { failureKindOf } from './dialects';
import { placeholders } from './sql';
import type { StateDatabase } from './state-database';

const LOOKS = 20;
const PAUSE_MS = 100;

/**
 * Finds rows that someone keeps locked, so that the others can be worked on without waiting for them.
 * It only saves time: nothing is safe because of it.
 */
export class StuckRows<Key extends SqlValue> {
  private readonly known = new Set<Key>();

  constructor(
    private readonly database: StateDatabase,
    private readonly table: string,
    private readonly column: string,
  ) {}

  /** Call it outside any transaction. It waits two seconds for a lock that is new to it, and then no more. */
  async among(keys: readonly Key[]): Promise<Key[]> {
    const { tryLock } = this.database.syntax;
    if (tryLock === undefined) return [];
    const [old, fresh] = [
      keys.filter((key) => this.known.has(key)),
      keys.filter((key) => !this.known.has(key)),
    ];
    for (let look = 1; look < LOOKS && (await this.anyLocked(fresh)); look++) {
      await sleep(PAUSE_MS);
      if (look === LOOKS - 1) old.push(...fresh);
    }
    const stuck = await this.locked(old);
    for (const key of old) this.known.delete(key);
    for (const key of stuck) this.known.add(key);
    if (stuck.length > 0) await this.database.endFrozenTransactions();
    return stuck;
  }

  /** By halving, since MariaDB before 10.6 cannot skip locked rows. */
  private async locked(keys: readonly Key[]): Promise<Key[]> {
    if (!(await this.anyLocked(keys))) return [];
    if (keys.length === 1) return [...keys];
    const half = keys.length >> 1;
    return [...(await this.locked(keys.slice(0, half))), ...(await this.locked(keys.slice(half)))];
  }

  private async anyLocked(keys: readonly Key[]): Promise<boolean> {
    if (keys.length === 0) return false;
    const { database, table, column } = this;
    try {
      await database.query(
        `SELECT id FROM ${table} WHERE ${column} IN (${placeholders(keys)}) ${database.syntax.tryLock}`,
        keys,
      );
      return false;
    } catch (error) {
      const kind = failureKindOf(error);
      if (kind === 'locked' || kind === 'deadlock') return true;
      throw error;
    }
  }
}
