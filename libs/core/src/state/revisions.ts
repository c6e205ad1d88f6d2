import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';
import type { RuleRevisions } from '@margay/sdk';
import { StateDatabase } from '../database/state-database';
import { Counters } from './counters';

export const REVISION_COUNTER = 'rule_revision';

/** Every batch and quote reads the current revision first, so a change needs no restart anywhere. */
@Injectable()
export class Revisions implements RuleRevisions {
  private readonly changing = new AsyncLocalStorage<number>();

  constructor(
    private readonly database: StateDatabase,
    private readonly counters: Counters,
  ) {}

  async current(): Promise<number> {
    return (await this.counters.get(REVISION_COUNTER)) ?? 0;
  }

  /** The current revision, which then stays so until the caller's transaction ends. */
  async hold(): Promise<number> {
    return (await this.counters.get(REVISION_COUNTER, { hold: true })) ?? 0;
  }

  change<T>(work: (revision: number) => Promise<T>): Promise<T> {
    const open = this.changing.getStore();
    if (open !== undefined) return work(open);
    return this.database.transaction(async () => {
      await this.counters.add(REVISION_COUNTER, 1);
      const revision = await this.current();
      return this.changing.run(revision, () => work(revision));
    });
  }

  /** Makes every process read rules and module states anew. */
  reload(): Promise<void> {
    return this.change(() => Promise.resolve());
  }
}
