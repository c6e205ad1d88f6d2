import { availableParallelism } from 'node:os';
import type { Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Settings } from '../../config/settings';
import { StateDatabase } from '../../database/state-database';
import { Leases, type Lease } from '../../scopes/leases';
import { ScopeTable } from '../../scopes/scope-table';
import { TaskTable } from '../../scopes/task-table';
import { Timetable } from '../../scopes/timetable';
import { WorkQueue, type Candidate, type Lane, type WorkSearch } from '../../scopes/work-queue';
import { Site } from '../../site/site';
import type { Batch } from './batch';
import { endAtMidnight, shapeBatch } from './batch-shape';

export interface PlanOptions {
  /** Which of `forward` and `reprocess` this process does. The other kinds keep data right, and always run. */
  readonly kinds: readonly ('forward' | 'reprocess')[];
  /** Rate only the periods that end by this time. */
  readonly until?: Instant;
  /** Whether work that failed is taken up again once its wait is over. */
  readonly retry: boolean;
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
    private readonly queue: WorkQueue,
    private readonly scopes: ScopeTable,
    private readonly tasks: TaskTable,
    private readonly leases: Leases,
  ) {}

  /** Undefined if the lane has no work that is free now. */
  async claim(lane: Lane, options: PlanOptions): Promise<Batch | undefined> {
    if (lane !== 'healthy' && !(await this.queue.isInUse(lane))) return undefined;
    const clocks = {
      lastDueBegin: this.timetable.lastDueBegin(options.until),
      now: await this.database.clock(),
    };
    const turns = [...TURNS.slice(this.turn), ...TURNS.slice(0, this.turn)].filter(([kind]) =>
      options.kinds.includes(kind),
    );
    const upkeep = (['replay', 'reset', 'verify'] as const).map((kind) => [kind, 'ASC'] as const);
    for (const [kind, direction] of [...upkeep, ...turns]) {
      const batch = await this.claimFrom({ kind, lane, clocks, retry: options.retry, direction });
      if (!batch) continue;
      if (lane === 'healthy') this.turn = (this.turn + 1) % TURNS.length;
      return batch;
    }
    return undefined;
  }

  private async claimFrom(search: WorkSearch): Promise<Batch | undefined> {
    for (;;) {
      const free = await this.queue.candidates(search);
      if (free.length === 0) return undefined;
      const wanted = free.slice(0, this.shape(search, free).scopes);
      const batch = await this.database.transaction(async () => {
        const lease = await this.leases.acquire(wanted.map(({ scopeId }) => scopeId));
        // Looked up again, since another processor may have moved or taken them meanwhile.
        const held = await this.queue.candidates(search, lease);
        if (held.length > 0) return this.assemble(search, lease, held, this.shape(search, free).periods);
        await this.leases.release(lease);
        return undefined;
      });
      if (batch) return batch;
    }
  }

  private shape({ kind }: WorkSearch, candidates: readonly Candidate[]): { scopes: number; periods: number } {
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
    search: WorkSearch,
    lease: Lease,
    held: Candidate[],
    plannedPeriods: number,
  ): Promise<Batch> {
    const { kind } = search;
    const scopes = await this.scopes.find({ scopeId: held.map(({ scopeId }) => scopeId) });
    const tasks = kind === 'reprocess' ? await this.tasks.withIds(held.map(({ id }) => id)) : [];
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
