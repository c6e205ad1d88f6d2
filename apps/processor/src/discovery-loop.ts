import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Discovery, ImportGuard, LOGGER, Reviewer, Site, type HostLogger } from '@margay/core';
import { isMargayError, messageOf } from '@margay/sdk';
import { ProcessingLoop, RANK } from './processing-loop';

const LONGEST_INTERVAL_SECONDS = 300;

/** Searches for new scopes and reviews the sources now and then, in the first processor of each machine. */
@Injectable()
export class DiscoveryLoop implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private searching?: Promise<void>;
  private nextSearch: number;

  constructor(
    private readonly site: Site,
    private readonly discovery: Discovery,
    private readonly reviewer: Reviewer,
    private readonly importGuard: ImportGuard,
    private readonly loop: ProcessingLoop,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(RANK) rank: number,
  ) {
    this.nextSearch = rank === 0 && loop.plan.kinds.includes('forward') ? 0 : Infinity;
  }

  onApplicationBootstrap(): void {
    this.tick();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.searching;
  }

  @Interval(1000)
  tick(): void {
    if (Date.now() < this.nextSearch || this.stopping.signal.aborted) return;
    this.searching ??= this.search().finally(() => (this.searching = undefined));
  }

  private async search(): Promise<void> {
    const { collect, fetcher, orchestrator } = this.site.settings;
    let wait = fetcher.interval ?? Math.min(collect.period, LONGEST_INTERVAL_SECONDS);
    try {
      // The processing loop says why; this one only tries again at its next tick.
      if (await this.importGuard.objection()) return;
      this.logger.debug({ scopes: await this.discovery.run(this.stopping.signal) }, 'scopes listed');
      this.loop.look();
    } catch (error) {
      if (this.stopping.signal.aborted) return;
      const outcome = isMargayError(error, 'configuration') ? '' : '; those already known are still rated';
      this.logger.error({ error: messageOf(error) }, `cannot list scopes${outcome}`);
      wait = Math.min(wait, orchestrator.retry_seconds);
    }
    await this.reviewer.run(this.stopping.signal);
    this.nextSearch = Date.now() + wait * 1000;
  }
}
