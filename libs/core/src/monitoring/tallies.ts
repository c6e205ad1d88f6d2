import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../database/state-database';
import { Counters } from '../state/counters';

const PREFIX = 'tally:';
const PROGRESS_AT = 'progress_at';

export type TallyKind = 'points' | 'errors';

/**
 * Counts what all processors do, in the database, so that one scrape of any process sees the whole
 * site and no count is lost when a process ends.
 */
@Injectable()
export class Tallies {
  private readonly unsaved = new Map<string, number>();

  constructor(
    private readonly database: StateDatabase,
    private readonly counters: Counters,
  ) {}

  add(kind: TallyKind, label: string, amount = 1): void {
    const name = `${PREFIX}${kind}:${label}`.slice(0, 255);
    if (amount > 0) this.unsaved.set(name, (this.unsaved.get(name) ?? 0) + amount);
  }

  /** What cannot be saved now is kept for the next call. */
  async save(): Promise<void> {
    for (const [name, amount] of [...this.unsaved]) {
      this.unsaved.delete(name);
      await this.counters
        .add(name, amount)
        .catch(() => this.unsaved.set(name, (this.unsaved.get(name) ?? 0) + amount));
    }
  }

  async read(kind: TallyKind): Promise<[label: string, count: number][]> {
    const prefix = `${PREFIX}${kind}:`;
    const ofKind = [...(await this.counters.all())].filter(([name]) => name.startsWith(prefix));
    return ofKind.map(([name, count]) => [name.slice(prefix.length), count]);
  }

  /** Records that a processor has just ended a batch, or found nothing to do. */
  async markProgress(): Promise<void> {
    await this.counters.set(PROGRESS_AT, await this.database.clock());
  }

  /** Undefined if no processor has ever run. */
  async secondsSinceProgress(): Promise<number | undefined> {
    const at = await this.counters.get(PROGRESS_AT);
    return at === undefined ? undefined : ((await this.database.clock()) - at) / 1000;
  }
}
