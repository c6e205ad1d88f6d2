import { ConflictError, formatTime, InvalidInputError, NotFoundError, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { WorkSignals } from '../cluster/work-signals';
import { now } from '../common/clock';
import type { Page } from '../common/paging';
import { Counters, type Counter } from '../database/counters';
import { StateDatabase } from '../database/state-database';
import { Site } from '../site/site';
import { PeriodHistory } from './period-history';
import type { ScopeRow } from './rows';
import { ScopeKeys } from './scope-keys';
import { ScopeTable, type ScopeFilter } from './scope-table';
import type { Timeline } from './timeline';
import { Timetable } from './timetable';

export const MAX_SCOPE_ID_LENGTH = 255;

export interface ScopeChanges {
  readonly scopeKey?: string;
  readonly fetcher?: string;
  readonly collector?: string;
  readonly active?: boolean;
}

export interface Scope extends Required<ScopeChanges> {
  readonly scopeId: string;
  readonly toggledAt: Instant;
  /** The begin of the last period that was rated; for a new scope, of the one before its first. */
  readonly lastProcessed: Instant;
  /** For how many seconds its next period has been due. */
  readonly lag: number;
  readonly lastError: string | null;
  readonly nextRetry: Instant | null;
  readonly pendingReset: Instant | null;
}

/**
 * The scopes and their cursors. A scope is identified by its id alone, so that changing the fetcher
 * or the collector never bills a period again.
 */
@Injectable()
export class Scopes {
  private readonly resets: Counter;

  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly table: ScopeTable,
    private readonly timetable: Timetable,
    private readonly history: PeriodHistory,
    private readonly keys: ScopeKeys,
    private readonly signals: WorkSignals,
    counters: Counters,
  ) {
    this.resets = counters.named('reset_requests');
  }

  /** In the order in which they became known. */
  async list(filter: ScopeFilter = {}, page: Page = {}): Promise<Scope[]> {
    return (await this.table.find(filter, page)).map((row) => this.describe(row));
  }

  async get(scopeId: string): Promise<Scope> {
    const [scope] = await this.list({ scopeId: [scopeId] });
    if (!scope) throw new NotFoundError(`No scope has the id '${scopeId}'.`);
    return scope;
  }

  /** Rating starts with the period after the one that begins at `lastProcessed`. */
  create(scopeId: string, lastProcessed: Instant, details: ScopeChanges = {}): Promise<Scope> {
    return this.database.transaction(async () => {
      if (await this.table.count({ scopeId: [scopeId] })) {
        throw new ConflictError(`A scope with the id '${scopeId}' already exists.`);
      }
      const firstBegin = lastProcessed + this.timetable.periodLength;
      await this.refuseOtherKeys(firstBegin);
      await this.register([scopeId], firstBegin, details);
      return this.get(scopeId);
    });
  }

  /** Adds those of the scopes that are not known yet, to be rated from `firstBegin` on. */
  register(scopeIds: readonly string[], firstBegin: Instant, details: ScopeChanges = {}): Promise<void> {
    const { settings, fetcher, collectors } = this.site;
    return this.table.insertMissing(scopeIds, {
      scopeKey: details.scopeKey ?? settings.collect.scope_key,
      fetcher: details.fetcher ?? fetcher.descriptor.name,
      collector: details.collector ?? collectors[0].descriptor.name,
      active: details.active ?? true,
      periodLength: this.timetable.periodLength,
      nextBegin: firstBegin,
    });
  }

  update(scopeId: string, changes: ScopeChanges): Promise<Scope> {
    return this.database.transaction(async () => {
      const before = await this.get(scopeId);
      const active = changes.active ?? before.active;
      await this.table.setDetails(scopeId, {
        scopeKey: changes.scopeKey ?? before.scopeKey,
        fetcher: changes.fetcher ?? before.fetcher,
        collector: changes.collector ?? before.collector,
        ...(changes.active === undefined ? {} : { active, idle: false }),
        ...(active === before.active ? {} : { toggledAt: now(), seenAt: now() }),
      });
      return this.get(scopeId);
    });
  }

  /**
   * Asks that the active scopes that match be rated again from `time` on, and gives their number.
   * A processor carries it out. It never moves a cursor forward, which would skip periods.
   */
  async reset(filter: ScopeFilter, time: Instant): Promise<number> {
    const count = await this.database.transaction(async () => {
      await this.resets.add(1);
      const rows = await this.resettable(filter, time);
      await this.table.requestReset(rows, time);
      return rows.length;
    });
    this.signals.announce('reset');
    return count;
  }

  /** The scopes that such a reset would reach. Rejects if it would bill anything twice. */
  async resettable(filter: ScopeFilter, time: Instant): Promise<ScopeRow[]> {
    const rows = await this.table.find({ ...filter, active: [true] });
    if (rows.length > 0) await this.refuseOtherKeys(time);
    for (const [scopeId, timeline] of await this.history.timelines(rows.map((row) => row.scopeId)))
      this.checkResetTime(scopeId, timeline, time);
    return rows;
  }

  /** Tells one reset from the next. */
  async resetsRequested(): Promise<number> {
    return (await this.resets.get()) ?? 0;
  }

  count(filter: ScopeFilter): Promise<number> {
    return this.table.count(filter);
  }

  private async refuseOtherKeys(begin: Instant): Promise<void> {
    const obstacle = await this.keys.obstacle({ begin, end: Infinity }, 'collector');
    if (obstacle) throw new InvalidInputError(obstacle);
  }

  /** Whoever cuts into a period of another length has forgotten that it had one. */
  private checkResetTime(scopeId: string, timeline: Timeline, time: Instant): void {
    const era = timeline.eraAt(time);
    if (!era || timeline.alignUp(time) === time) return;
    if (era.length === this.timetable.periodLength && era.end === timeline.cursor) return;
    throw new InvalidInputError(
      `The periods of scope '${scopeId}' lasted ${era.length} s before ${formatTime(era.end)}: reset to the begin of one of them, ` +
        `such as ${formatTime(timeline.periodAt(time).begin)}.`,
    );
  }

  private describe(row: ScopeRow): Scope {
    const { scopeId, scopeKey, fetcher, collector, active, toggledAt, lastError } = row;
    return {
      ...{ scopeId, scopeKey, fetcher, collector, active, toggledAt, lastError },
      lastProcessed: row.nextBegin - row.periodLength,
      lag: active ? Math.max(0, this.timetable.lastDueBegin() - row.nextBegin) : 0,
      nextRetry: row.retryAt > 0 ? Math.ceil(row.retryAt / 1000) : null,
      pendingReset: row.resetTo,
    };
  }
}
