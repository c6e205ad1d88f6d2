import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import {
  BatchRunner,
  Dispatcher,
  enabledKinds,
  Heartbeat,
  LOGGER,
  Site,
  WorkSignals,
  type HostLogger,
  type PlanOptions,
} from '@margay/core';
import { messageOf } from '@margay/sdk';

/** The injection token of this process's rank; see `WorkerOrder`. */
export const RANK = Symbol('rank');

const TICK_MS = 1000;
const SIGNALLED_LOOK_MS = 3000;
const MARK_MS = 5000;

/** Looks in the database for work: after every batch, when a message says so, and regularly in any case. */
@Injectable()
export class ProcessingLoop implements OnApplicationBootstrap, OnModuleDestroy {
  readonly plan: PlanOptions;
  /** Whether messages announce new work, so that the database can be asked less often. */
  signalled = false;
  private looking = false;
  private lookAgain = false;
  private lookedAt = 0;
  private progressAt = Date.now();
  private markedAt = 0;
  private lastComplaint?: string;

  constructor(
    private readonly site: Site,
    private readonly dispatcher: Dispatcher,
    private readonly runner: BatchRunner,
    private readonly signals: WorkSignals,
    private readonly heartbeat: Heartbeat,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(RANK) rank: number,
  ) {
    this.plan = { kinds: enabledKinds(site.settings, rank), retry: true };
  }

  /** Whether too long has passed since a batch ended or there was nothing to do. */
  get stalled(): boolean {
    return Date.now() - this.progressAt > this.site.settings.orchestrator.stall_seconds * 1000;
  }

  onApplicationBootstrap(): void {
    this.runner.reports.subscribe(() => {
      this.noteProgress();
      // Deferred, since a batch reports before it gives up its place.
      setImmediate(() => this.look());
    });
    this.look();
  }

  onModuleDestroy(): Promise<void> {
    return this.dispatcher.stop();
  }

  @Interval(TICK_MS)
  tick(): void {
    if (!this.signalled || Date.now() - this.lookedAt >= SIGNALLED_LOOK_MS) this.look();
  }

  /** Calls that come during a look lead to one more, not to one each. */
  look(): void {
    this.lookAgain = true;
    if (this.looking) return;
    this.looking = true;
    this.lookAgain = false;
    void this.takeWork().then(() => {
      this.looking = false;
      if (this.lookAgain) this.look();
    });
  }

  /** Starts what this process has places for, and gives those batches. It never rejects. */
  async takeWork(): Promise<Promise<void>[]> {
    this.lookedAt = Date.now();
    try {
      const started = await this.dispatcher.fill(this.plan);
      if (started.length > 0 && this.dispatcher.saturated) this.signals.announce('batch');
      if (this.dispatcher.idle) this.noteProgress();
      this.lastComplaint = undefined;
      return started;
    } catch (error) {
      const complaint = messageOf(error);
      if (complaint !== this.lastComplaint) this.logger.error({ error: complaint }, 'cannot look for work');
      this.lastComplaint = complaint;
      return [];
    }
  }

  private noteProgress(): void {
    this.progressAt = Date.now();
    const every = Math.min(MARK_MS, this.site.settings.orchestrator.stall_seconds * 250);
    if (this.progressAt - this.markedAt < every || this.dispatcher.signal.aborted) return;
    this.markedAt = this.progressAt;
    this.heartbeat.beat().catch(() => (this.markedAt = 0));
  }
}
