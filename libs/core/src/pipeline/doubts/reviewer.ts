import {
  faultOfDoubt,
  messageOf,
  monthOf,
  type Collector,
  type Component,
  type Doubt,
  type Period,
  type Plugin,
  type Review,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { CollectorRouting } from '../../collection/collector-routing';
import { Collectors } from '../../collection/collectors';
import { MetricHistory } from '../write/metric-history';
import { now } from '../../common/clock';
import { withDeadline } from '../../common/deadline';
import { LOGGER, type HostLogger } from '../../common/logger';
import { Counters, type Counter } from '../../database/counters';
import { NoticeWriter } from '../../notices/notice-writer';
import { PluginRegistry } from '../../plugins/plugin-registry';
import { Revisions } from '../../plugins/revisions';
import { ModuleStates } from '../../rating/module-states';
import { ScopeKeys } from '../../scopes/scope-keys';
import { ScopeTable } from '../../scopes/scope-table';
import { Timetable } from '../../scopes/timetable';
import { Site } from '../../site/site';
import { ScopeSearch } from '../completeness/scope-search';
import { Bookmarks } from '../looks/bookmarks';

const UNREADABLE = 'changes-unknown';
const UNSEARCHED = {
  code: 'scopes-unknown',
  message: 'The fetcher could not be asked for scopes in this time, so a new one would not be billed.',
  advice: "'margay doctor' gives the cause. This is resolved as soon as a search succeeds.",
};

/** Asks the plugins what they doubt now, and the collectors what has changed at their sources. */
@Injectable()
export class Reviewer {
  private readonly firstMonth: Counter;

  constructor(
    private readonly site: Site,
    private readonly plugins: PluginRegistry,
    private readonly routing: CollectorRouting,
    private readonly collectors: Collectors,
    private readonly metricHistory: MetricHistory,
    private readonly modules: ModuleStates,
    private readonly revisions: Revisions,
    private readonly scopes: ScopeTable,
    private readonly keys: ScopeKeys,
    private readonly timetable: Timetable,
    private readonly bookmarks: Bookmarks,
    private readonly writer: NoticeWriter,
    private readonly search: ScopeSearch,
    counters: Counters,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {
    this.firstMonth = counters.named('first_month');
  }

  /** Never rejects. Where a review fails, the doubts of the last one stand. */
  async run(signal: AbortSignal): Promise<void> {
    await this.attempt('margay', signal, () => this.reviewSearch());
    await this.attempt('margay', signal, async () => {
      const bound = await Promise.all(
        (await this.routing.route()).map((routed) => this.collectors.bind(routed)),
      );
      let site: Omit<Review, 'metrics' | 'signal'> | undefined;
      for (const { descriptor, instance } of this.plugins.started) {
        if (!('doubts' in instance) && !('changes' in instance)) continue;
        const own = bound.filter(
          (metric) => descriptor.kind !== 'collector' || metric.descriptor === descriptor,
        );
        site ??= await this.whatIsBilled();
        await this.review(descriptor, instance, {
          ...site,
          metrics: own.map(({ metric }) => metric),
          signal,
        });
      }
    });
  }

  /** Known scopes are rated while the fetcher fails, so nothing else tells that a new one may be missing. */
  private async reviewSearch(): Promise<void> {
    const searchedUntil = await this.keys.searchedUntil.get();
    const window = await this.whenIsBilled();
    const begin = Math.max(window.begin, searchedUntil ?? 0);
    if (begin >= window.end) return this.writer.resolve(UNSEARCHED);
    await this.writer.open({ ...UNSEARCHED, window: { begin, end: window.end } });
    await this.search.doubtedUntil.set(window.end);
  }

  private async review({ kind, name }: Plugin, plugin: Component, review: Review): Promise<void> {
    const origin = `${kind} ${name}`;
    // A collector that reads no metric, or a module that is disabled, has no part in the bill.
    const idle =
      kind === 'rating' ? !(await this.isEnabled(name)) : kind === 'collector' && review.metrics.length === 0;
    if (kind === 'collector' && !idle) await this.followChanges(name, plugin as Collector, review);
    await this.attempt(origin, review.signal, async () => {
      const doubts: readonly Doubt[] = idle
        ? []
        : ((await this.inTime(review, (own) => plugin.doubts?.(own))) ?? []);
      const fault = doubts.map(faultOfDoubt).find(Boolean);
      if (fault) throw new Error(fault);
      await this.writer.restate(origin, doubts);
    });
  }

  private async followChanges(name: string, collector: Collector, review: Review): Promise<void> {
    if (!collector.changes) return;
    const cause = { code: UNREADABLE, subject: name };
    const definedSince = await this.metricHistory.definedSince();
    const firstFrom = Math.min(...review.metrics.map(({ type }) => definedSince.get(type)!));
    try {
      await this.bookmarks.follow(name, firstFrom, (since) =>
        this.inTime(review, (own) => collector.changes!({ ...own, since })),
      );
    } catch (error) {
      review.signal.throwIfAborted();
      return this.writer.open({
        ...cause,
        message: `Usage that came late cannot be found, since the collector ${name} fails: ${messageOf(error)}`,
        advice: 'Remove the cause. This is resolved as soon as the source can be read.',
      });
    }
    await this.writer.resolve(cause);
  }

  private async isEnabled(module: string): Promise<boolean> {
    return (await this.modules.runningOrder(await this.revisions.current())).includes(module);
  }

  private async whatIsBilled(): Promise<Omit<Review, 'metrics' | 'signal'>> {
    const scopeIds = (await this.scopes.presences()).map(({ scopeId }) => scopeId);
    return { window: await this.whenIsBilled(), scopeIds };
  }

  private async whenIsBilled(): Promise<Period> {
    const begin =
      this.site.settings.collect.first_period ?? (await this.firstMonth.get()) ?? monthOf(now()).begin;
    const periods = this.timetable.count(begin, this.timetable.lastDueBegin());
    return { begin, end: begin + periods * this.timetable.periodLength };
  }

  private inTime<T>(review: Review, ask: (review: Review) => T | Promise<T>): Promise<T> {
    const seconds = this.site.settings.orchestrator.collector_request_timeout;
    const deadline = { parent: review.signal, seconds, reason: `no answer within ${seconds} s` };
    return withDeadline(deadline, (signal) => ask({ ...review, signal }));
  }

  private async attempt(plugin: string, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    await work().catch((error) => {
      if (!signal.aborted)
        this.logger.error({ plugin, error: messageOf(error) }, 'cannot review the sources');
    });
  }
}
