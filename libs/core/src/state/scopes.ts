import { raw, type FilterQuery } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { ConflictError, formatTime, InvalidInputError, NotFoundError, type Instant } from '@margay/sdk';
import { Site } from '../config/site';
import { chunks, insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { ScopeEntity, type ScopeRow } from './entities';
import { now, Timetable } from './timetable';
import { WorkSignals } from '../cluster/work-signals';

export const MAX_SCOPE_ID_LENGTH = 255;

/** Each given list narrows the selection. */
export interface ScopeFilter {
  readonly scopeId?: readonly string[];
  readonly scopeKey?: readonly string[];
  readonly fetcher?: readonly string[];
  readonly collector?: readonly string[];
  readonly active?: readonly boolean[];
  /** Text that the id must hold. */
  readonly search?: string;
  /** Whether the last attempt failed. */
  readonly failing?: boolean;
}

export interface Page {
  readonly offset?: number;
  readonly limit?: number;
}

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
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
    private readonly signals: WorkSignals,
  ) {}

  /** In the order in which they became known. */
  async list(filter: ScopeFilter = {}, page: Page = {}): Promise<Scope[]> {
    return (await this.rows(filter, page)).map((row) => this.describe(row));
  }

  async get(scopeId: string): Promise<Scope> {
    const [scope] = await this.list({ scopeId: [scopeId] });
    if (!scope) throw new NotFoundError(`No scope has the id '${scopeId}'.`);
    return scope;
  }

  /** Rating starts with the period after the one that begins at `lastProcessed`. */
  create(scopeId: string, lastProcessed: Instant, details: ScopeChanges = {}): Promise<Scope> {
    return this.database.transaction(async () => {
      if (await this.database.em.count(ScopeEntity, { scopeId })) {
        throw new ConflictError(`A scope with the id '${scopeId}' already exists.`);
      }
      await this.register([scopeId], lastProcessed + this.timetable.periodLength, details);
      return this.get(scopeId);
    });
  }

  /** Adds those of the scopes that are not known yet, to be rated from `firstBegin` on. */
  register(scopeIds: readonly string[], firstBegin: Instant, details: ScopeChanges = {}): Promise<void> {
    const { settings, fetcher, collectors } = this.site;
    const rows = scopeIds.map((scopeId) => ({
      scope_id: scopeId,
      scope_key: details.scopeKey ?? settings.collect.scope_key,
      fetcher: details.fetcher ?? fetcher.descriptor.name,
      collector: details.collector ?? collectors[0].descriptor.name,
      active: Number(details.active ?? true),
      idle: 0,
      toggled_at: now(),
      seen_at: now(),
      period_length: this.timetable.periodLength,
      next_begin: firstBegin,
      unwritten: 0,
      failures: 0,
      retry_at: 0,
    }));
    return insertRows(this.database, 'margay_scope', rows, { skipExisting: true });
  }

  update(scopeId: string, changes: ScopeChanges): Promise<Scope> {
    return this.database.transaction(async () => {
      const before = await this.get(scopeId);
      const active = changes.active ?? before.active;
      await this.database.em.nativeUpdate(
        ScopeEntity,
        { scopeId },
        {
          scopeKey: changes.scopeKey ?? before.scopeKey,
          fetcher: changes.fetcher ?? before.fetcher,
          collector: changes.collector ?? before.collector,
          ...(changes.active === undefined ? {} : { active, idle: false }),
          ...(active === before.active ? {} : { toggledAt: now(), seenAt: now() }),
        },
      );
      return this.get(scopeId);
    });
  }

  /**
   * Asks that the active scopes that match be rated again from `time` on, and gives their number.
   * A processor carries it out. It never moves a cursor forward, which would skip periods.
   */
  async reset(filter: ScopeFilter, time: Instant): Promise<number> {
    const count = await this.database.transaction(async () => {
      const rows = await this.rows({ ...filter, active: [true] });
      for (const row of rows) this.checkResetTime(row, time);
      for (const ids of chunks(rows.map(({ id }) => id))) {
        const where = { id: ids, $or: [{ resetTo: null }, { resetTo: { $gte: time } }] };
        await this.database.em.nativeUpdate(ScopeEntity, where, { resetTo: time, retryAt: 0 });
      }
      return rows.length;
    });
    this.signals.announce('reset');
    return count;
  }

  /** The time before which the scope's periods had another length than they have now, if any. */
  lengthChange(row: ScopeRow): { at: Instant; earlierLength: number } | undefined {
    if (row.periodLength !== this.timetable.periodLength)
      return { at: row.nextBegin, earlierLength: row.periodLength };
    return row.periodSince === null
      ? undefined
      : { at: row.periodSince, earlierLength: row.earlierLength ?? 1 };
  }

  rows(filter: ScopeFilter, { offset, limit }: Page = {}): Promise<ScopeRow[]> {
    return this.database.em.find(ScopeEntity, whereOf(filter), { orderBy: { id: 'asc' }, offset, limit });
  }

  count(filter: ScopeFilter): Promise<number> {
    return this.database.em.count(ScopeEntity, whereOf(filter));
  }

  /** Cutting into a longer period of the past would bill its remainder twice. */
  private checkResetTime(row: ScopeRow, time: Instant): void {
    const change = this.lengthChange(row);
    if (!change || time >= change.at || (change.at - time) % change.earlierLength === 0) return;
    throw new InvalidInputError(
      `The periods of scope '${row.scopeId}' lasted ${change.earlierLength} s before ${formatTime(change.at)}: reset to the begin of one of them.`,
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

/** The search text goes as hex, since MikroORM takes a `?` in a raw fragment's value for a placeholder. */
function whereOf({ search, failing, ...lists }: ScopeFilter): FilterQuery<ScopeRow> {
  const given = Object.entries(lists).filter(([, values]) => values !== undefined);
  return {
    ...Object.fromEntries(given.map(([key, $in]) => [key, { $in }])),
    ...(failing === undefined ? {} : { lastError: failing ? { $ne: null } : null }),
    ...(search ? { [raw(`instr(scope_id, x'${Buffer.from(search).toString('hex')}')`)]: { $gt: 0 } } : {}),
  };
}
