import { availableParallelism } from 'node:os';
import type { Instant, Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Settings } from '../../config/settings';
import { StateDatabase } from '../../database/state-database';
import { Leases, type Lease } from '../../scopes/leases';
import { PeriodHistory } from '../../scopes/period-history';
import { ScopeKeys } from '../../scopes/scope-keys';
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

/** Work that can share a batch, and the periods, all of one length, that it has ahead. */
interface Stretch {
  readonly candidates: readonly Candidate[];
  readonly begin: Instant;
  readonly length: number;
  readonly count: number;
}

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
    private readonly history: PeriodHistory,
    private readonly keys: ScopeKeys,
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
      const free = await this.stretchOf(search);
      if (!free || !(await this.keys.isCurrent())) return undefined;
      const planned = this.shape(search, free);
      const wanted = free.candidates.slice(0, planned.scopes);
      const stuck = await this.scopes.stuck.among(wanted.map(({ scopeId }) => scopeId));
      if (stuck.length > 0)
        return this.claimFrom({ ...search, except: [...(search.except ?? []), ...stuck] });
      const batch = await this.database.transaction(async () => {
        const lease = await this.leases.acquire(wanted.map(({ scopeId }) => scopeId));
        // Looked up again, since another processor may have moved or taken them meanwhile, or changed the key.
        const held = await this.stretchOf(search, lease);
        if (held && (await this.keys.isCurrent())) return this.assemble(search, lease, held, planned.periods);
        await this.leases.release(lease);
        return undefined;
      });
      if (batch) return batch;
    }
  }

  private async stretchOf(search: WorkSearch, lease?: Lease): Promise<Stretch | undefined> {
    const all = await this.queue.candidates(search, lease);
    if (all.length === 0) return undefined;
    const { scopeId, nextBegin, lastBegin } = all[0]!;
    if (search.kind !== 'reprocess') {
      const count = this.timetable.count(nextBegin, lastBegin);
      return { candidates: all, begin: nextBegin, length: this.timetable.periodLength, count };
    }
    // A task replaces periods as they were rated, and those of two scopes may differ.
    const timelines = await this.history.timelines(all.map((task) => task.scopeId));
    const { begin, end } = timelines.get(scopeId)!.periodAt(nextBegin);
    const candidates = all.filter((task) => {
      const own = timelines.get(task.scopeId)!.periodAt(nextBegin);
      return own.begin === begin && own.end === end;
    });
    const eraEnds = candidates.map((task) => timelines.get(task.scopeId)!.eraAt(begin)?.end ?? end);
    const count = Math.ceil((Math.min(lastBegin + 1, ...eraEnds) - begin) / (end - begin));
    return { candidates, begin, length: end - begin, count };
  }

  private shape(
    { kind }: WorkSearch,
    { candidates, begin, length, count }: Stretch,
  ): { scopes: number; periods: number } {
    if (kind !== 'forward' && kind !== 'reprocess') return { scopes: candidates.length, periods: 0 };
    const periodsAvailable = Math.min(count, candidates[0]!.maxPeriods ?? Infinity);
    const { scopes, periods } = shapeBatch({
      // A task may be the first work on a scope that was imported, so its size may never become known.
      pointsPerPeriod: candidates.map(
        ({ pointsPerPeriod }) => pointsPerPeriod ?? (kind === 'reprocess' ? 50 : null),
      ),
      periodsAvailable,
      pointBudget: this.site.settings.orchestrator.batch_points,
    });
    if (periods === periodsAvailable) return { scopes, periods };
    return { scopes, periods: endAtMidnight(begin, periods, length) };
  }

  private async assemble(
    search: WorkSearch,
    lease: Lease,
    held: Stretch,
    plannedPeriods: number,
  ): Promise<Batch> {
    const { kind } = search;
    const { candidates, begin, length, count } = held;
    const scopes = await this.scopes.find({ scopeId: candidates.map(({ scopeId }) => scopeId) });
    const tasks = kind === 'reprocess' ? await this.tasks.withIds(candidates.map(({ id }) => id)) : [];
    const periods = Array.from(
      { length: Math.min(plannedPeriods, this.shape(search, held).periods) },
      (_, index): Period => ({ begin: begin + index * length, end: begin + (index + 1) * length }),
    );
    const sizing = kind === 'forward' && candidates[0]!.pointsPerPeriod === null && count > 1;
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
