import type { Instant, SqlValue } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { placeholders } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import type { Lease } from './leases';

/**
 * - `forward`: rate periods that have fallen due.
 * - `reprocess`: replace periods, for tasks that are at the same period.
 * - `reset`: drop periods and move cursors back.
 * - `replay`: finish writes that the journal holds and the store never confirmed.
 * - `verify`: look for such a write having landed late, and repair what it did.
 */
export type BatchKind = 'forward' | 'reprocess' | 'reset' | 'replay' | 'verify';

/** Each lane has its own places, so scopes that fail or hang never take those of the healthy. */
export type Lane = 'healthy' | 'splitting' | 'retrying';

/** Which waiting work to look for. */
export interface WorkSearch {
  readonly kind: BatchKind;
  readonly lane: Lane;
  readonly clocks: Clocks;
  /** Whether work that failed counts once its wait is over. */
  readonly retry: boolean;
  /** Whether the earliest or the latest cursor is the most urgent. */
  readonly direction: 'ASC' | 'DESC';
  /** Scopes to pass over. */
  readonly except?: readonly string[];
}

/** A scope, or for `reprocess` a task, that has work. */
export interface Candidate {
  readonly id: number;
  readonly scopeId: string;
  readonly pointsPerPeriod: number | null;
  readonly nextBegin: Instant;
  readonly lastBegin: Instant;
  readonly maxScopes: number | null;
  readonly maxPeriods: number | null;
}

/** SQL that finds one kind of work. `s` is the scope, and `row` the alias of the row that records the attempts. */
interface WorkQuery {
  readonly from: string;
  readonly row: 's' | 't';
  readonly where: string;
  /** Columns that must be equal for two rows to share a batch. */
  readonly alike: readonly string[];
  readonly maxScopes: number;
}

export interface Clocks {
  readonly lastDueBegin: number;
  /** Milliseconds on the database's clock. */
  readonly now: number;
}

const SETTLED = 's.unwritten = 0 AND s.reset_to IS NULL';
const SCOPES = { from: 'margay_scope s', row: 's', maxScopes: 1000 } as const;

/** Finds waiting work in the tables of scopes and tasks. It changes nothing. */
@Injectable()
export class WorkQueue {
  constructor(private readonly database: StateDatabase) {}

  /** The lanes for trouble are nearly always empty, and one statement can tell. */
  async isInUse(lane: Lane): Promise<boolean> {
    const rows = await this.database.query(
      `SELECT 1 AS used FROM margay_scope s WHERE ${laneCondition(lane, 's')} UNION ALL
       SELECT 1 FROM margay_task t WHERE t.status = 'pending' AND ${laneCondition(lane, 't')} LIMIT 1`,
    );
    return rows.length > 0;
  }

  /** The most urgent row and those that can share a batch with it: among the free, or those that `lease` holds. */
  async candidates(search: WorkSearch, lease?: Lease): Promise<Candidate[]> {
    const { kind, lane, clocks, except = [] } = search;
    const { row, from, where, maxScopes, ...query } = workQuery(kind, clocks);
    const alike = [...query.alike, `COALESCE(${row}.max_scopes, 0)`, `COALESCE(${row}.max_periods, 0)`];
    const leased = lease ? `s.lease_id = ${lease.id}` : 's.lease_id IS NULL';
    const others = except.length > 0 ? `AND s.scope_id NOT IN (${placeholders(except)})` : '';
    const ready = `FROM ${from} WHERE ${where} AND ${readiness(search, row)} AND ${leased} ${others}`;
    // Whoever has waited longest goes first, so that scopes which always hang cannot keep the lane.
    const order = lane === 'retrying' ? `${row}.retry_at` : `${row}.next_begin ${search.direction}`;
    const [first] = await this.database.query<Record<string, SqlValue>>(
      `SELECT ${alike.map((column, i) => `${column} AS c${i}`).join(', ')} ${ready} ORDER BY ${order} LIMIT 1`,
      except,
    );
    if (!first) return [];
    const rows = await this.database.query<Candidate>(
      `SELECT ${row}.id, s.scope_id AS scopeId, s.points_per_period AS pointsPerPeriod, ${row}.next_begin AS nextBegin,
         ${kind === 'reprocess' ? 't.last_begin' : clocks.lastDueBegin} AS lastBegin,
         ${row}.max_scopes AS maxScopes, ${row}.max_periods AS maxPeriods
       ${ready} AND ${alike.map((column) => `${column} = ?`).join(' AND ')}
       ORDER BY ${row}.id LIMIT ${maxScopes}`,
      [...except, ...Object.values(first)],
    );
    return rows.slice(0, rows[0]?.maxScopes ?? undefined);
  }
}

function readiness({ kind, lane, clocks, retry }: WorkSearch, row: WorkQuery['row']): string {
  // A verification has its own timer, whatever the scope's other troubles.
  if (kind === 'verify') return `${Number(lane === 'healthy')} = 1`;
  return `${laneCondition(lane, row)} AND ${row}.retry_at <= ${retry ? clocks.now : 0}`;
}

function workQuery(kind: BatchKind, { lastDueBegin, now }: Clocks): WorkQuery {
  switch (kind) {
    case 'forward':
      return {
        ...SCOPES,
        where: `s.active = 1 AND ${SETTLED} AND s.next_begin <= ${lastDueBegin}`,
        alike: ['s.next_begin', '(s.points_per_period IS NULL)'],
      };
    case 'reprocess':
      return {
        ...SCOPES,
        from: 'margay_task t JOIN margay_scope s ON s.scope_id = t.scope_id',
        row: 't',
        // After a reset, a task waits until its periods have been rated again.
        where: `t.status = 'pending' AND ${SETTLED} AND t.next_begin < s.next_begin`,
        alike: ['t.next_begin', 't.last_begin', 't.source', 't.accept_empty', 't.keep_pushed'],
      };
    case 'reset':
      return {
        ...SCOPES,
        where: 's.unwritten = 0 AND s.reset_to IS NOT NULL',
        alike: ['s.reset_to'],
        maxScopes: 100,
      };
    case 'replay':
      return { ...SCOPES, where: 's.unwritten = 1', alike: [], maxScopes: 50 };
    case 'verify':
      return { ...SCOPES, where: `${SETTLED} AND s.verify_at <= ${now}`, alike: [], maxScopes: 20 };
  }
}

function laneCondition(lane: Lane, row: WorkQuery['row']): string {
  if (lane === 'retrying') return `${row}.failures > 0`;
  return `${row}.failures = 0 AND ${row}.max_scopes IS ${lane === 'healthy' ? 'NULL' : 'NOT NULL'}`;
}
