import { chunks, type Instant } from '@margay/sdk';
import { raw, type FilterQuery } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import type { Page } from '../common/paging';
import { groupAlike } from '../database/group-alike';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { StuckRows } from '../database/stuck-rows';
import { ScopeEntity, type Attempts, type ScopeRow } from './rows';

/** Each given list narrows the selection. */
export interface ScopeFilter {
  readonly scopeId?: readonly string[];
  readonly scopeKey?: readonly string[];
  readonly fetcher?: readonly string[];
  readonly collector?: readonly string[];
  readonly active?: readonly boolean[];
  readonly unwritten?: readonly boolean[];
  /** Text that the id must hold. */
  readonly search?: string;
  /** Whether the last attempt failed. */
  readonly failing?: boolean;
}

type Details = Pick<
  ScopeRow,
  'scopeKey' | 'fetcher' | 'collector' | 'active' | 'idle' | 'toggledAt' | 'seenAt' | 'resetTo'
>;
export type NewScope = Pick<
  ScopeRow,
  'scopeKey' | 'fetcher' | 'collector' | 'active' | 'periodLength' | 'nextBegin'
>;

/** What discovery needs to know of a scope. The flags are 0 or 1. */
export interface Presence extends Pick<ScopeRow, 'id' | 'scopeId' | 'scopeKey' | 'seenAt' | 'nextBegin'> {
  readonly active: number;
  readonly idle: number;
}

/** How far a scope is rated, and what stands in its way. The flags are 0 or 1. */
export type ScopeProgress = Pick<ScopeRow, 'scopeId' | 'nextBegin' | 'resetTo' | 'lastError' | 'toggledAt'> &
  Readonly<Record<'active' | 'idle' | 'unwritten', number>>;

export interface Census {
  readonly known: number;
  readonly active: number;
  readonly failing: number;
  /** The earliest cursor of an active scope; null if there is none. */
  readonly oldest: Instant | null;
}

/** A scope's state after a batch. With `from`, its cursor must still stand there. */
export interface CursorMove {
  readonly id: number;
  readonly from?: Instant;
  readonly changes: Partial<ScopeRow>;
}

const ROWS_IN_AN_UPDATE = 1000;

type Rows = readonly Pick<ScopeRow, 'id'>[];

/** The only writer of `margay_scope`. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class ScopeTable {
  /** By scope id. */
  readonly stuck: StuckRows<string>;

  constructor(private readonly database: StateDatabase) {
    this.stuck = new StuckRows(database, 'margay_scope', 'scope_id');
    database.register(ScopeEntity);
  }

  /** In the order in which they became known. */
  find(filter: ScopeFilter, { offset, limit }: Page = {}): Promise<ScopeRow[]> {
    return this.database.em.find(ScopeEntity, whereOf(filter), { orderBy: { id: 'asc' }, offset, limit });
  }

  count(filter: ScopeFilter): Promise<number> {
    return this.database.em.count(ScopeEntity, whereOf(filter));
  }

  /** Those with a reset or a write to finish, and, if `lastDueBegin` is given, with a period that is due. */
  unfinished(lastDueBegin?: Instant): Promise<ScopeRow[]> {
    const due = lastDueBegin === undefined ? [] : [{ active: true, nextBegin: { $lte: lastDueBegin } }];
    return this.database.em.find(ScopeEntity, {
      $or: [...due, { unwritten: true }, { resetTo: { $ne: null } }],
    });
  }

  async census(): Promise<Census> {
    const [row] = await this.database.query<Census>(
      `SELECT COUNT(*) AS known, SUM(active) AS active, SUM(active = 1 AND failures > 0) AS failing,
         MIN(CASE WHEN active = 1 THEN next_begin END) AS oldest FROM margay_scope`,
    );
    const { known, active, failing, oldest } = row!;
    return { known: Number(known), active: Number(active), failing: Number(failing), oldest };
  }

  async ids(): Promise<string[]> {
    const rows = await this.database.queryMany<{ scope_id: string }>(
      ['scope_id'],
      'SELECT scope_id FROM margay_scope',
    );
    return rows.map((row) => row.scope_id);
  }

  /** In the order in which they became known, and far cheaper than `find`. Unknown scopes are left out. */
  async progress(scopeIds: readonly string[] | 'all'): Promise<ScopeProgress[]> {
    const sought = scopeIds !== 'all' && scopeIds.length <= VALUES_IN_A_STATEMENT ? scopeIds : undefined;
    if (sought?.length === 0) return [];
    const rows = await this.database.queryMany<ScopeProgress>(
      ['scopeId', 'nextBegin', 'resetTo', 'lastError', 'toggledAt', 'active', 'idle', 'unwritten'],
      `SELECT scope_id AS scopeId, next_begin AS nextBegin, reset_to AS resetTo, last_error AS lastError,
         toggled_at AS toggledAt, active, idle, unwritten
       FROM margay_scope ${sought ? `WHERE scope_id IN (${placeholders(sought)})` : ''} ORDER BY id`,
      sought,
    );
    if (sought || scopeIds === 'all') return rows;
    const wanted = new Set(scopeIds);
    return rows.filter(({ scopeId }) => wanted.has(scopeId));
  }

  /** Undefined for an unknown scope. */
  async cursorOf(scopeId: string): Promise<Instant | undefined> {
    const sql = 'SELECT next_begin FROM margay_scope WHERE scope_id = ?';
    return (await this.database.query<{ next_begin: Instant }>(sql, [scopeId]))[0]?.next_begin;
  }

  // Discovery and operators

  insertMissing(scopeIds: readonly string[], scope: NewScope): Promise<void> {
    const rows = scopeIds.map((scopeId) => ({
      scope_id: scopeId,
      scope_key: scope.scopeKey,
      fetcher: scope.fetcher,
      collector: scope.collector,
      active: Number(scope.active),
      idle: 0,
      toggled_at: now(),
      seen_at: now(),
      period_length: scope.periodLength,
      next_begin: scope.nextBegin,
      unwritten: 0,
      failures: 0,
      retry_at: 0,
    }));
    return insertRows(this.database, 'margay_scope', rows, { skipExisting: true });
  }

  /** Of every scope, and far cheaper than `find`. */
  presences(): Promise<Presence[]> {
    return this.database.query(
      'SELECT id, scope_id AS scopeId, scope_key AS scopeKey, idle, active, seen_at AS seenAt, next_begin AS nextBegin FROM margay_scope',
    );
  }

  /** Makes every writer of a scope wait until the caller's transaction ends. Galera needs a real change for that. */
  async lockAll(): Promise<void> {
    await this.database.execute('UPDATE margay_scope SET seen_at = seen_at + 1');
  }

  setKey(rows: Rows, scopeKey: string): Promise<void> {
    return this.updateRows(rows, { scopeKey });
  }

  /** For scopes that are locked and at rest. */
  setCursor(
    rows: Rows,
    cursor: Pick<ScopeRow, 'nextBegin'> & Partial<Pick<ScopeRow, 'periodLength'>>,
  ): Promise<void> {
    return this.updateRows(rows, { ...cursor, revision: null });
  }

  async setDetails(scopeId: string, details: Partial<Details>): Promise<void> {
    await this.update({ scopeId }, details);
  }

  /** A row that is locked is left for the next search. */
  async markSeen(rows: readonly Presence[], seenAt: Instant): Promise<void> {
    const stuck = await this.stuck.among(rows.map(({ scopeId }) => scopeId));
    await this.updateRows(
      rows.filter(({ scopeId }) => !stuck.includes(scopeId)),
      { seenAt },
    );
  }

  /** Retires scopes for lack of usage, or wakes them. */
  setIdle(rows: Rows, idle: boolean, toggledAt: Instant): Promise<void> {
    return this.updateRows(rows, { idle, active: !idle, toggledAt });
  }

  /** A pending reset to an earlier time stays. */
  requestReset(rows: Rows, time: Instant): Promise<void> {
    const unless = { $or: [{ resetTo: null }, { resetTo: { $gte: time } }] };
    return this.updateRows(rows, { resetTo: time, retryAt: 0 }, unless);
  }

  /** Sets the cursor of a scope that is at rest and as it was read. Gives false if it is not. */
  async adoptCursor(row: ScopeRow, cursor: Pick<ScopeRow, 'nextBegin' | 'resetTo'>): Promise<boolean> {
    const { scopeId, nextBegin, resetTo } = row;
    const atRest = { scopeId, nextBegin, resetTo, leaseId: null, unwritten: false };
    return (await this.update(atRest, { ...cursor, revision: null })) > 0;
  }

  // Batches

  /** Gives those of the scopes that are still free to the lease. */
  lease(scopeIds: readonly string[], leaseId: number): Promise<void> {
    return this.assign(scopeIds, 'lease_id', leaseId, 'lease_id IS NULL');
  }

  async free(leaseId: number): Promise<void> {
    await this.database.execute('UPDATE margay_scope SET lease_id = NULL WHERE lease_id = ?', [leaseId]);
  }

  /** Frees the scopes whose lease is gone, except those whose row is locked. */
  async freeAbandoned(): Promise<void> {
    const rows = await this.database.query<{ scopeId: string; leaseId: number }>(
      `SELECT scope_id AS scopeId, lease_id AS leaseId FROM margay_scope
       WHERE lease_id IS NOT NULL AND lease_id NOT IN (SELECT id FROM margay_lease)`,
    );
    const stuck = await this.stuck.among(rows.map(({ scopeId }) => scopeId));
    for (const leaseId of new Set(rows.map((row) => row.leaseId))) {
      const scopeId = rows.filter((row) => row.leaseId === leaseId).map((row) => row.scopeId);
      await this.update({ leaseId, scopeId: scopeId.filter((id) => !stuck.includes(id)) }, { leaseId: null });
    }
  }

  setSize(rows: Rows, pointsPerPeriod: number): Promise<void> {
    return this.updateRows(rows, { pointsPerPeriod });
  }

  /** Rejects unless every scope is still held by the lease. */
  async moveCursors(leaseId: number, moves: readonly CursorMove[]): Promise<void> {
    for (const { ids, from, changes } of groupAlike(moves)) {
      const where = { id: ids, leaseId, ...(from === undefined ? {} : { nextBegin: from }) };
      if ((await this.update(where, changes)) !== ids.length)
        throw new Error('a cursor was moved by something that did not hold its lease');
    }
  }

  /** A reset to an earlier time, asked for meanwhile, stays pending. */
  async finishReset(scopeIds: readonly string[], resetTo: Instant): Promise<void> {
    await this.update({ scopeId: [...scopeIds], resetTo }, { resetTo: null });
  }

  recordFailure(rows: Rows, attempts: Partial<Attempts>): Promise<void> {
    return this.updateRows(rows, attempts);
  }

  /** Makes every retry and every check for late writes due now. */
  async endWaits(): Promise<void> {
    await this.database.execute('UPDATE margay_scope SET retry_at = 0 WHERE retry_at > 0');
    await this.database.execute('UPDATE margay_scope SET verify_at = 0 WHERE verify_at > 0');
  }

  // Journalled writes

  setUnwritten(scopeIds: readonly string[], unwritten: boolean): Promise<void> {
    return this.assign(scopeIds, 'unwritten', Number(unwritten));
  }

  /** Those of the scopes in which no late write is looked for. */
  async unwatched(scopeIds: readonly string[]): Promise<string[]> {
    const rows = await this.database.query<{ scope_id: string }>(
      `SELECT scope_id FROM margay_scope WHERE verify_at IS NULL AND scope_id IN (${placeholders(scopeIds)})`,
      scopeIds,
    );
    return rows.map((row) => row.scope_id);
  }

  /** Sets when to look for a late write. With `watchedOnly`, it starts no new watch. */
  scheduleCheck(scopeIds: readonly string[], at: number, { watchedOnly = false } = {}): Promise<void> {
    return this.assign(scopeIds, 'verify_at', at, watchedOnly ? 'verify_at IS NOT NULL' : undefined);
  }

  /** Sets the next check, or ends the watch. A check that was asked for since `row` was read stays. */
  async finishCheck({ id, verifyAt }: ScopeRow, next: number | null): Promise<void> {
    await this.update({ id, verifyAt }, { verifyAt: next });
  }

  private update(where: FilterQuery<ScopeRow>, changes: Partial<ScopeRow>): Promise<number> {
    return this.database.transaction(() => this.database.em.nativeUpdate(ScopeEntity, where, changes));
  }

  private async updateRows(rows: Rows, changes: Partial<ScopeRow>, where: object = {}): Promise<void> {
    for (const chunk of chunks(rows, ROWS_IN_AN_UPDATE))
      await this.update({ ...where, id: chunk.map(({ id }) => id) }, changes);
  }

  private async assign(
    scopeIds: readonly string[],
    column: string,
    value: number,
    where = '1 = 1',
  ): Promise<void> {
    if (scopeIds.length === 0) return;
    await this.database.execute(
      `UPDATE margay_scope SET ${column} = ? WHERE ${where} AND scope_id IN (${placeholders(scopeIds)})`,
      [value, ...scopeIds],
    );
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
