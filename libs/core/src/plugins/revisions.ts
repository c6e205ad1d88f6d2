import { AsyncLocalStorage } from 'node:async_hooks';
import type { RuleRevisions } from '@margay/sdk';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Counters, type Counter } from '../database/counters';
import { StateDatabase } from '../database/state-database';

/** Every batch and quote reads the current revision first, so a change needs no restart anywhere. */
@Injectable()
export class Revisions implements RuleRevisions, OnApplicationShutdown {
  private readonly changing = new AsyncLocalStorage<number>();
  private readonly counter: Counter;

  constructor(
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    this.counter = counters.named('rule_revision');
  }

  onApplicationShutdown(): void {
    this.changing.disable();
  }

  async current(): Promise<number> {
    return (await this.counter.get()) ?? 0;
  }

  /** The current revision, which then stays so until the caller's transaction ends. */
  async hold(): Promise<number> {
    return (await this.counter.hold()) ?? 0;
  }

  change<T>(work: (revision: number) => Promise<T>): Promise<T> {
    const open = this.changing.getStore();
    if (open !== undefined) return work(open);
    return this.database.transaction(async () => {
      await this.counter.add(1);
      await this.counter.excludeHolders();
      const revision = await this.current();
      return this.changing.run(revision, () => work(revision));
    });
  }

  /** Makes every process read rules and module states anew. */
  reload(): Promise<void> {
    return this.change(() => Promise.resolve());
  }
}
