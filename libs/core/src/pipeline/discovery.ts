import {
  FETCHER,
  isStorableText,
  messageOf,
  monthOf,
  type DescribeRequest,
  type Fetcher,
  type Instant,
  type MaybePromise,
  type Period,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { Provenances } from '../charges/provenance/provenances';
import { SharedMetrics } from '../cluster/shared-metrics';
import { MetricHistory } from './write/metric-history';
import { now } from '../common/clock';
import { withDeadline } from '../common/deadline';
import { grouped } from '../common/grouped';
import { LOGGER, type HostLogger } from '../common/logger';
import { blaming, StepFailure } from '../common/step-failure';
import { Counters, type Counter } from '../database/counters';
import { ScopeDescriptions } from '../scopes/descriptions';
import { ImportGuard } from '../scopes/import-guard';
import { ScopeKeys } from '../scopes/scope-keys';
import { ScopeTable } from '../scopes/scope-table';
import { MAX_SCOPE_ID_LENGTH, Scopes } from '../scopes/scopes';
import { Timetable } from '../scopes/timetable';
import { Site } from '../site/site';
import { Newcomers } from './doubts/newcomers';
import { KeyChange } from './key-change';
import { LateStarts } from './late-starts';

const SEEN_AT_PRECISION = 3600;

/** Asks the fetcher for scopes and remembers them. */
@Injectable()
export class Discovery {
  /** Where this process's first search began. Later ones cover only what is new. */
  private origin?: Instant;
  /** The month in which the site first searched. */
  private readonly firstMonth: Counter;

  constructor(
    private readonly site: Site,
    @Inject(FETCHER) private readonly fetcher: Fetcher,
    private readonly table: ScopeTable,
    private readonly scopes: Scopes,
    private readonly timetable: Timetable,
    private readonly metrics: SharedMetrics,
    private readonly importGuard: ImportGuard,
    private readonly newcomers: Newcomers,
    private readonly keys: ScopeKeys,
    private readonly keyChange: KeyChange,
    private readonly lateStarts: LateStarts,
    private readonly provenances: Provenances,
    private readonly metricHistory: MetricHistory,
    private readonly descriptions: ScopeDescriptions,
    @Inject(LOGGER) private readonly logger: HostLogger,
    counters: Counters,
  ) {
    this.firstMonth = counters.named('first_month');
  }

  /** Gives the number of scopes listed. After a failure, known scopes are still rated. */
  async run(signal: AbortSignal): Promise<number> {
    await this.importGuard.check();
    await this.keyChange.adopt();
    if (this.origin === undefined) {
      await this.provenances.rememberMetrics();
      await this.metricHistory.definedSince();
    }
    const eras = await this.keys.eras();
    const { since } = eras.at(-1)!;
    const end = now();
    const searchedUntil = await this.keys.searchedUntil.get();
    // Usage may arrive late, so the last search is overlapped by as long as rating waits.
    const unsearched =
      searchedUntil === undefined ? end : Math.min(searchedUntil, end) - this.timetable.delay;
    const firstMonth = await this.firstMonth.getOrSet(() => monthOf(end).begin);
    const { first_period } = this.site.settings.collect;
    const origin = this.origin ?? first_period ?? Math.max(monthOf(unsearched).begin, firstMonth);
    const begin = Math.min(this.origin === undefined ? origin : Math.max(origin, unsearched), end - 1);

    const plugin = `fetcher ${this.site.fetcher.descriptor.name}`;
    const window = { begin, end };
    const listed = new Set(
      await this.ask(plugin, signal, (signal) => this.fetcher.fetchScopes({ window, signal })),
    );
    const unusable = [...listed].filter((scopeId) => !isStorable(scopeId));
    for (const scopeId of unusable) listed.delete(scopeId);
    const usualStart = Math.max(first_period ?? monthOf(begin).begin, since);
    const allowed = { begin: Math.max(first_period ?? firstMonth, since), end: usualStart };
    const earlier = await this.earlierStarts(plugin, { window, scopeIds: [...listed], signal }, allowed);
    await this.remember(
      listed,
      (scopeId) => earlier.get(scopeId) ?? usualStart,
      eras.slice(0, -1).map(({ scopeKey }) => scopeKey),
      searchedUntil === undefined ? undefined : unsearched,
    );
    await this.lateStarts.review(earlier);
    await this.describe(plugin, window, listed, signal);
    if (unusable.length > 0) {
      const sample = JSON.stringify(unusable[0])?.slice(0, 80);
      throw new StepFailure(
        plugin,
        `${sample} cannot be a scope id: it must be text of at most ${MAX_SCOPE_ID_LENGTH} characters`,
      );
    }
    await this.keys.searchedUntil.set(end);
    this.origin = origin;
    return listed.size;
  }

  /** The scopes with usage before the usual start, each with the begin of its first month within `allowed`. */
  private async earlierStarts(
    plugin: string,
    request: DescribeRequest,
    allowed: Period,
  ): Promise<Map<string, Instant>> {
    if (!this.fetcher.firstUsage || allowed.begin >= allowed.end) return new Map();
    const first = await this.ask(plugin, request.signal, (signal) =>
      this.fetcher.firstUsage!({ ...request, signal }),
    );
    const early = [...first].filter(([, time]) => time < allowed.end);
    return new Map(early.map(([scopeId, time]) => [scopeId, Math.max(monthOf(time).begin, allowed.begin)]));
  }

  /** Rating needs no descriptions, so a failure here does not fail the search. */
  private async describe(
    plugin: string,
    window: Period,
    listed: ReadonlySet<string>,
    parent: AbortSignal,
  ): Promise<void> {
    const scopeIds = [...listed];
    try {
      const described = await this.ask(
        plugin,
        parent,
        (signal) => (listed.size > 0 && this.fetcher.describeScopes?.({ window, scopeIds, signal })) || [],
      );
      await this.descriptions.record(described.filter(({ scopeId }) => listed.has(scopeId)));
    } catch (error) {
      parent.throwIfAborted();
      this.logger.warn({}, `the scopes keep their last names and attributes: ${messageOf(error)}`);
      await this.descriptions.record('failed');
    }
  }

  private async ask<T>(
    plugin: string,
    parent: AbortSignal,
    question: (signal: AbortSignal) => MaybePromise<T>,
  ): Promise<T> {
    const seconds = this.site.settings.orchestrator.collector_request_timeout;
    const deadline = { parent, seconds, reason: `no answer within ${seconds} s` };
    try {
      return await blaming(plugin, () => withDeadline(deadline, question));
    } catch (error) {
      if (!parent.aborted) this.metrics.add('errors', plugin);
      await this.metrics.save();
      throw error;
    }
  }

  private async remember(
    listed: ReadonlySet<string>,
    startOf: (scopeId: string) => Instant,
    formerKeys: readonly string[],
    absentUntil?: Instant,
  ): Promise<void> {
    const known = await this.table.presences();
    const knownIds = new Set(known.map((row) => row.scopeId));
    const found = [...listed].filter((scopeId) => !knownIds.has(scopeId)).sort();
    if (absentUntil !== undefined) await this.newcomers.note(found, absentUntil);
    for (const [start, scopeIds] of grouped(found, startOf)) await this.scopes.register(scopeIds, start);

    const time = now();
    const patience = this.site.settings.fetcher.deactivate_after || Infinity;
    const present = known.filter((row) => listed.has(row.scopeId));
    const stale = present.filter((row) => time - row.seenAt >= Math.min(SEEN_AT_PRECISION, patience / 10));
    // Measured at the cursor, so that a scope is never retired with usage still to rate.
    const gone = known.filter(
      (row) =>
        row.active &&
        !listed.has(row.scopeId) &&
        row.nextBegin - row.seenAt > patience &&
        row.nextBegin > this.timetable.lastDueBegin(),
    );
    await this.table.markSeen(stale, time);
    const { configured } = this.keys;
    await this.table.setKey(
      present.filter(({ scopeKey }) => scopeKey !== configured && formerKeys.includes(scopeKey)),
      configured,
    );
    await this.table.setIdle(
      present.filter((row) => row.idle),
      false,
      time,
    );
    await this.table.setIdle(gone, true, time);
  }
}

function isStorable(scopeId: unknown): boolean {
  return typeof scopeId === 'string' && scopeId.length <= MAX_SCOPE_ID_LENGTH && isStorableText(scopeId);
}
