import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import {
  BatchRunner,
  Discovery,
  Dispatcher,
  enabledKinds,
  LOGGER,
  Site,
  type HostLogger,
  type PlanOptions,
} from '@margay/core';
import { messageOf } from '@margay/sdk';

/** The injection token of this process's rank; see `WorkerOrder`. */
export const RANK = Symbol('rank');

const LOOK_MS = 1000;
const LONGEST_DISCOVERY_SECONDS = 300;

/** Looks for work every second and after every batch, and for new scopes now and then. */
@Injectable()
export class ProcessingLoop implements OnApplicationBootstrap, OnModuleDestroy {
  readonly plan: PlanOptions;
  private looking = false;
  private lookAgain = false;
  private discovering?: Promise<void>;
  private nextDiscovery = 0;
  private lastComplaint?: string;

  constructor(
    private readonly site: Site,
    private readonly dispatcher: Dispatcher,
    private readonly runner: BatchRunner,
    private readonly discovery: Discovery,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(RANK) private readonly rank: number,
  ) {
    this.plan = { kinds: enabledKinds(site.settings, rank), retry: true };
  }

  onApplicationBootstrap(): void {
    // Deferred, since a batch reports before it gives up its place.
    this.runner.reports.subscribe(() => setImmediate(() => void this.look()));
    this.tick();
  }

  async onModuleDestroy(): Promise<void> {
    await this.dispatcher.stop();
    await this.discovering;
  }

  @Interval(LOOK_MS)
  tick(): void {
    const mayDiscover =
      this.rank === 0 && this.plan.kinds.includes('forward') && !this.dispatcher.signal.aborted;
    if (mayDiscover && Date.now() >= this.nextDiscovery) {
      this.discovering ??= this.discover().finally(() => (this.discovering = undefined));
    }
    void this.look();
  }

  private async look(): Promise<void> {
    this.lookAgain = true;
    if (this.looking) return;
    this.looking = true;
    while (this.lookAgain) {
      this.lookAgain = false;
      try {
        await this.dispatcher.fill(this.plan);
        this.lastComplaint = undefined;
      } catch (error) {
        const complaint = messageOf(error);
        if (complaint !== this.lastComplaint) this.logger.error({ error: complaint }, 'cannot look for work');
        this.lastComplaint = complaint;
      }
    }
    this.looking = false;
  }

  private async discover(): Promise<void> {
    const { collect, fetcher, orchestrator } = this.site.settings;
    let wait = fetcher.interval ?? Math.min(collect.period, LONGEST_DISCOVERY_SECONDS);
    try {
      this.logger.debug({ scopes: await this.discovery.run(this.dispatcher.signal) }, 'scopes listed');
      void this.look();
    } catch (error) {
      if (this.dispatcher.signal.aborted) return;
      this.logger.error(
        { error: messageOf(error) },
        'cannot list scopes; those already known are still rated',
      );
      wait = Math.min(wait, orchestrator.retry_seconds);
    }
    this.nextDiscovery = Date.now() + wait * 1000;
  }
}
