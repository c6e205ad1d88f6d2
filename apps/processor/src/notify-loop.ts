import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { BudgetWatch, Courier, Dispatcher, Events, LOGGER, type HostLogger } from '@margay/core';
import { messageOf } from '@margay/sdk';
import { RANK } from './processing-loop';

const SHORTEST_PAUSE_MS = 15_000;
const LONGEST_PAUSE_MS = 600_000;
const PRUNING_MS = 3_600_000;
/** A large site checks less often, so that checking takes a twentieth of its time. */
const PAUSE_FACTOR = 19;

/** Checks the budgets and sends the events, in the first processor of each machine. No job waits for another, or rating for any. */
@Injectable()
export class NotifyLoop implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly jobs = new Map<string, Promise<void>>();
  private readonly complaints = new Map<string, string>();
  private checkAt = Date.now();

  constructor(
    private readonly watch: BudgetWatch,
    private readonly courier: Courier,
    private readonly events: Events,
    private readonly dispatcher: Dispatcher,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(RANK) private readonly rank: number,
  ) {}

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.jobs.values());
  }

  @Interval(1000)
  tick(): void {
    const { signal } = this.stopping;
    if (this.rank > 0 || signal.aborted) return;
    for (const channel of this.courier.channels)
      this.start(`send events by ${channel}`, () => this.courier.sendDue(channel, signal));
    // Figures from the middle of a catch-up are soon out of date, but a processor that is never idle must check too.
    if (Date.now() >= this.checkAt + (this.dispatcher.idle ? 0 : LONGEST_PAUSE_MS))
      this.start('check the budgets', () => this.check(signal));
  }

  @Interval(PRUNING_MS)
  prune(): void {
    const { signal } = this.stopping;
    if (this.rank === 0 && !signal.aborted) this.start('delete old events', () => this.events.prune(signal));
  }

  private async check(signal: AbortSignal): Promise<void> {
    const begun = Date.now();
    try {
      await this.watch.check({ signal });
    } finally {
      const pause = (Date.now() - begun) * PAUSE_FACTOR;
      this.checkAt = Date.now() + Math.min(Math.max(pause, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
    }
  }

  private start(name: string, work: () => Promise<void>): void {
    if (this.jobs.has(name)) return;
    const complain = (error: unknown): void => {
      const complaint = messageOf(error);
      if (!this.stopping.signal.aborted && complaint !== this.complaints.get(name))
        this.logger.error({ error: complaint }, `cannot ${name}`);
      this.complaints.set(name, complaint);
    };
    const job = work().then(() => void this.complaints.delete(name), complain);
    this.jobs.set(
      name,
      job.finally(() => this.jobs.delete(name)),
    );
  }
}
