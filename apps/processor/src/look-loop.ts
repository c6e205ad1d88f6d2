import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { ImportGuard, LOGGER, Looker, type HostLogger } from '@margay/core';
import { messageOf } from '@margay/sdk';
import { ProcessingLoop, RANK } from './processing-loop';

/** Collects doubted and changed periods again, in the first processor of each machine. */
@Injectable()
export class LookLoop implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly enabled: boolean;
  private looking?: Promise<void>;
  private lastComplaint?: string;

  constructor(
    private readonly looker: Looker,
    private readonly importGuard: ImportGuard,
    loop: ProcessingLoop,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(RANK) rank: number,
  ) {
    this.enabled = rank === 0 && loop.plan.kinds.includes('forward');
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.looking;
  }

  @Interval(2000)
  tick(): void {
    if (!this.enabled || this.stopping.signal.aborted) return;
    this.looking ??= this.look().finally(() => (this.looking = undefined));
  }

  private async look(): Promise<void> {
    const { signal } = this.stopping;
    try {
      if (await this.importGuard.objection()) return;
      await this.looker.queueDoubted({ patient: true });
      await this.looker.run({ signal, patient: true });
      this.lastComplaint = undefined;
    } catch (error) {
      const complaint = messageOf(error);
      if (!signal.aborted && complaint !== this.lastComplaint)
        this.logger.error({ error: complaint }, 'cannot look again');
      this.lastComplaint = complaint;
    }
  }
}
