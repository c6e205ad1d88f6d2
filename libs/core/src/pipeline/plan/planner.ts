import { availableParallelism } from 'node:os';
import { Injectable } from '@nestjs/common';
import type { Instant, SqlValue } from '@margay/sdk';
import type { Settings } from '../../config/settings';
import { Site } from '../../config/site';
import { StateDatabase } from '../../database/state-database';
import { ScopeEntity, TaskEntity } from '../../state/entities';
import { Timetable } from '../../state/timetable';
import { endAtMidnight, shapeBatch } from './batch-shape';
import type { Batch, BatchKind, Lane } from './batch';
import { Leases, type Lease } from './leases';
import { laneCondition, workQuery, type Clocks, type WorkQuery } from './work-queries';

export interface PlanOptions {
  /** Which of `forward` and `reprocess` this process does. The other kinds keep data right, and always run. */
  readonly kinds: readonly ('forward' | 'reprocess')[];
  /** Rate only the periods that end by this time. */
  readonly until?: Instant;
  /** Whether work that failed is taken up again once its wait is over. */
  readonly retry: boolean;
}

interface Candidate {
  readonly id: number;
  readonly scopeId: string;
  readonly pointsPerPeriod: number | null;
  readonly nextBegin: Instant;
  readonly lastBegin: Instant;
  readonly maxScopes: number | null;
  readonly maxPeriods: number | null;
}

interface Search extends WorkQuery {
  readonly kind: BatchKind;
  readonly clocks: Clocks;
  /** SQL that puts the most urgent row first. */
  readonly order: string;
}

// Taking turns keeps a long catch-up or task from starving the current periods.
const TURNS = [
  ['forward', 'ASC'],
  ['reprocess', 'ASC'],
  ['forward', 'DESC'],
] as const;

/** Chooses the next batch from what the database says is due, and leases it. */
@Injectable()
export class Planner {
  private turn = 0;

  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
    private readonly leases: Leases,
  ) {}

  /** Undefined if the lane has no work that is free now. */
  async claim(lane: Lane, options: PlanOptions): Promise<Batch | undefined> {
    if (lane !== 'healthy' && !(await this.isInUse(lane))) return undefined;
    const clocks = {
      lastDueBegin: this.timetable.lastDueBegin(options.until),
      now: await this.database.clock(),
    };
    const turns = [...TURNS.slice(this.turn), ...TURNS.slice(0, this.turn)].filter(([kind]) =>
      options.kinds.includes(kind),
    );
    const upkeep = (['replay', 'reset', 'verify'] as const).map((kind) => [kind, 'ASC'] as const);
    for (const [kind, direction] of [...upkeep, ...turns]) {
      const query = workQuery(kind, clocks);
      const waited = `${query.row}.retry_at <= ${options.retry ? clocks.now : 0}`;
      // A verification has its own timer, whatever the scope's other troubles.
      const ready =
        kind === 'verify'
          ? `${Number(lane === 'healthy')} = 1`
          : `${laneCondition(lane, query.row)} AND ${waited}`;
      // Whoever has waited longest goes first, so that scopes which always hang cannot keep the lane.
      const order = lane === 'retrying' ? `${query.row}.retry_at` : `${query.row}.next_begin ${direction}`;
      const batch = await this.claimFrom({
        ...query,
        where: `${query.where} AND ${ready}`,
        kind,
        clocks,
        order,
      });
      if (!batch) continue;
      if (lane === 'healthy') this.turn = (this.turn + 1) % TURNS.length;
      return batch;
    }
    return undefined;
  }

  /** The lanes for trouble are nearly always empty, and one statement can tell. */
  private async isInUse(lane: Lane): Promise<boolean> {
    const rows = await this.database.query(
      `SELECT 1 AS used FROM margay_scope s WHERE ${laneCondition(lane, 's')} UNION ALL
       SELECT 1 FROM margay_task t WHERE t.status = 'pending' AND ${laneCondition(lane, 't')} LIMIT 1`,
    );
    return rows.length > 0;
  }

  private async claimFrom(search: Search): Promise<Batch | undefined> {
    for (;;) {
      const free = await this.candidates(search, 's.lease_id IS NULL');
      if (free.length === 0) return undefined;
      const wanted = free.slice(0, this.shape(search, free).scopes);
      const batch = await this.database.transaction(async () => {
        const lease = await this.leases.acquire(wanted.map(({ scopeId }) => scopeId));
        // Looked up again, since another processor may have moved or taken them meanwhile.
        const held = await this.candidates(search, `s.lease_id = ${lease.id}`);
        if (held.length > 0) return this.assemble(search, lease, held, this.shape(search, free).periods);
        await this.leases.release(lease);
        return undefined;
      });
      if (batch) return batch;
    }
  }

  /** The first row that is ready, and those that can share a batch with it. */
  private async candidates(search: Search, leased: string): Promise<Candidate[]> {
    const { row, from, kind, clocks } = search;
    const alike = [...search.alike, `COALESCE(${row}.max_scopes, 0)`, `COALESCE(${row}.max_periods, 0)`];
    const ready = `FROM ${from} WHERE ${search.where} AND ${leased}`;
    const [first] = await this.database.query<Record<string, SqlValue>>(
      `SELECT ${alike.map((column, i) => `${column} AS c${i}`).join(', ')} ${ready}
       ORDER BY ${search.order} LIMIT 1`,
    );
    if (!first) return [];
    const rows = await this.database.query<Candidate>(
      `SELECT ${row}.id, s.scope_id AS scopeId, s.points_per_period AS pointsPerPeriod, ${row}.next_begin AS nextBegin,
         ${kind === 'reprocess' ? 't.last_begin' : clocks.lastDueBegin} AS lastBegin,
         ${row}.max_scopes AS maxScopes, ${row}.max_periods AS maxPeriods
       ${ready} AND ${alike.map((column) => `${column} = ?`).join(' AND ')}
       ORDER BY ${row}.id LIMIT ${search.maxScopes}`,
      Object.values(first),
    );
    return rows.slice(0, rows[0]?.maxScopes ?? undefined);
  }

  private shape({ kind }: Search, candidates: readonly Candidate[]): { scopes: number; periods: number } {
    if (kind !== 'forward' && kind !== 'reprocess') return { scopes: candidates.length, periods: 0 };
    const { nextBegin, lastBegin, maxPeriods } = candidates[0] as Candidate;
    const periodsAvailable = Math.min(this.timetable.count(nextBegin, lastBegin), maxPeriods ?? Infinity);
    const { scopes, periods } = shapeBatch({
      // A task may be the first work on a scope that was imported, so its size may never become known.
      pointsPerPeriod: candidates.map(
        ({ pointsPerPeriod }) => pointsPerPeriod ?? (kind === 'reprocess' ? 50 : null),
      ),
      periodsAvailable,
      pointBudget: this.site.settings.orchestrator.batch_points,
    });
    if (periods === periodsAvailable) return { scopes, periods };
    return { scopes, periods: endAtMidnight(nextBegin, periods, this.timetable.periodLength) };
  }

  private async assemble(
    search: Search,
    lease: Lease,
    held: Candidate[],
    plannedPeriods: number,
  ): Promise<Batch> {
    const { kind } = search;
    const scopes = await this.database.em.find(ScopeEntity, { scopeId: held.map(({ scopeId }) => scopeId) });
    const tasks =
      kind === 'reprocess'
        ? await this.database.em.find(
            TaskEntity,
            held.map(({ id }) => id),
          )
        : [];
    const { nextBegin: begin, lastBegin, pointsPerPeriod } = held[0] as Candidate;
    const length = this.timetable.periodLength;
    const ends = [begin + Math.min(plannedPeriods, this.shape(search, held).periods) * length];
    if (kind === 'reprocess')
      ends.push(...scopes.map(({ nextBegin }) => this.timetable.alignUp(nextBegin, begin)));
    const periods = this.timetable.periods({ begin, end: Math.min(...ends) });
    const sizing =
      kind === 'forward' && pointsPerPeriod === null && this.timetable.count(begin, lastBegin) > 1;
    return { kind, lease, scopes, tasks, periods, sizing };
  }
}

/** The kinds of work that the configuration gives to the process of this rank, 0 being the first. */
export function enabledKinds({ orchestrator }: Settings, rank = 0): PlanOptions['kinds'] {
  const { max_workers = availableParallelism(), max_workers_reprocessing = availableParallelism() } =
    orchestrator;
  return [
    ...(rank < max_workers ? (['forward'] as const) : []),
    ...(rank < max_workers_reprocessing ? (['reprocess'] as const) : []),
  ];
}
