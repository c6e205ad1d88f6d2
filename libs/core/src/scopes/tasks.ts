import { formatTime, InvalidInputError, NotFoundError, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { WorkSignals } from '../cluster/work-signals';
import { StateDatabase } from '../database/state-database';
import { PeriodHistory } from './period-history';
import type { ScopeRow, TaskRow, TaskStatus } from './rows';
import { ScopeKeys } from './scope-keys';
import { ScopeTable } from './scope-table';
import { TaskTable, type TaskQuery } from './task-table';
import { Timeline } from './timeline';
import { Timetable } from './timetable';

export interface TaskRequest {
  /** `all` stands for every active scope. */
  readonly scopeIds: readonly string[] | 'all';
  /** The begins of the first and the last period to replace. */
  readonly start: Instant;
  readonly end: Instant;
  readonly reason: string;
  /** `stored` re-rates the stored quantities and leaves the source alone. Default: `collector`. */
  readonly source?: TaskRow['source'];
  /** Go on where the source has lost a stored period, or a type of usage in one, and drop those points. */
  readonly acceptEmpty?: boolean;
  /** Keep pushed points when collecting again. Re-rating always does. */
  readonly keepPushed?: boolean;
  readonly createdBy: string;
}

export interface Task extends Required<Omit<TaskRequest, 'scopeIds'>> {
  readonly id: number;
  readonly scopeId: string;
  readonly createdAt: Instant;
  readonly status: TaskStatus;
  /** The begin of the last period replaced so far. */
  readonly current: Instant | null;
  readonly periodsDone: number;
  readonly periodsTotal: number;
  readonly lastError: string | null;
  readonly nextRetry: Instant | null;
}

/** Requests to replace periods that were already rated, one task for each scope. */
@Injectable()
export class Tasks {
  constructor(
    private readonly database: StateDatabase,
    private readonly table: TaskTable,
    private readonly scopeTable: ScopeTable,
    private readonly history: PeriodHistory,
    private readonly keys: ScopeKeys,
    private readonly timetable: Timetable,
    private readonly signals: WorkSignals,
  ) {}

  /** Schedules all the tasks or none, and gives their number. */
  async schedule(request: TaskRequest): Promise<number> {
    const { start, end } = request;
    const count = await this.database.transaction(async () => {
      await this.table.lockForScheduling();
      const scopeIds = await this.check(request);
      await this.add(
        scopeIds.map((scopeId) => ({ scopeId, start, end })),
        request,
      );
      return scopeIds.length;
    });
    this.signals.announce('reprocess');
    return count;
  }

  /** The scopes that would get a task. Rejects as `schedule` would. */
  async check(request: TaskRequest): Promise<string[]> {
    const { start, end, reason, source = 'collector' } = request;
    if (reason.trim() === '') throw new InvalidInputError('A reprocessing task needs a reason.');
    if (end < start) {
      throw new InvalidInputError(`The end, ${formatTime(end)}, is before the start, ${formatTime(start)}.`);
    }
    const scopes = await this.activeScopes(request.scopeIds);
    const scopeIds = scopes.map(({ scopeId }) => scopeId);
    const timelines = await this.history.timelines(scopeIds);
    const obstacle = await this.obstacle(timelines, { begin: start, end: end + 1 }, source);
    if (obstacle) throw new InvalidInputError(obstacle);
    for (const [scopeId, timeline] of timelines) checkWindow(scopeId, timeline, request);
    await this.checkOverlaps(scopes, request);
    return scopeIds;
  }

  /** Records tasks unchecked and unannounced, in the caller's transaction. */
  add(
    windows: readonly Pick<Task, 'scopeId' | 'start' | 'end'>[],
    request: Omit<TaskRequest, 'scopeIds' | 'start' | 'end'>,
  ): Promise<void> {
    const { reason, source = 'collector', acceptEmpty = false, createdBy } = request;
    const keepPushed = source === 'stored' || request.keepPushed === true;
    return this.table.insert(
      windows.map(({ scopeId, start, end }) => ({ scopeId, firstBegin: start, lastBegin: end })),
      { reason, source, acceptEmpty, keepPushed, createdBy },
    );
  }

  async list(query: TaskQuery = {}): Promise<Task[]> {
    const rows = await this.table.list(query);
    const timelines = await this.history.timelines(rows.map(({ scopeId }) => scopeId));
    return rows.map((row) => this.describe(row, timelines.get(row.scopeId)));
  }

  /** Ends a pending task. The periods that it has replaced, or is replacing, stay replaced. */
  async cancel(id: number): Promise<void> {
    if (!(await this.table.cancel(id))) throw new NotFoundError(`No pending task has the id ${id}.`);
  }

  /** Why the periods that begin in the window cannot be replaced, if they cannot. */
  async obstacle(
    timelines: ReadonlyMap<string, Timeline>,
    window: Period,
    source: TaskRow['source'],
  ): Promise<string | undefined> {
    for (const [scopeId, timeline] of source === 'collector' ? timelines : []) {
      const era = timeline.eraAt(window.begin);
      if (era?.inferred)
        return `The periods of scope '${scopeId}' had another length before ${formatTime(era.end)}, and it was not recorded since when: reset it, or re-rate the stored quantities.`;
    }
    return this.keys.obstacle(window, source);
  }

  private async activeScopes(scopeIds: TaskRequest['scopeIds']): Promise<ScopeRow[]> {
    if (scopeIds === 'all') return this.scopeTable.find({ active: [true] });
    const scopes = await this.scopeTable.find({ scopeId: scopeIds, active: [true] });
    const found = new Set(scopes.map(({ scopeId }) => scopeId));
    const missing = scopeIds.filter((scopeId) => !found.has(scopeId));
    if (missing.length === 0) return scopes;
    throw new InvalidInputError(`These scopes are unknown or inactive: ${missing.slice(0, 20).join(', ')}.`);
  }

  private async checkOverlaps(scopes: readonly ScopeRow[], { start, end }: TaskRequest): Promise<void> {
    const wanted = new Set(scopes.map(({ scopeId }) => scopeId));
    const overlapping = await this.table.pending({ firstBegin: start, lastBegin: end });
    const clash = overlapping.find(({ scopeId }) => wanted.has(scopeId));
    if (!clash) return;
    throw new InvalidInputError(
      `Scope '${clash.scopeId}' has an unfinished task that overlaps, from ${formatTime(clash.firstBegin)} to ${formatTime(clash.lastBegin)}.`,
    );
  }

  private describe(row: TaskRow, known?: Timeline): Task {
    const { id, scopeId, reason, source, acceptEmpty, status, createdAt, createdBy, lastError } = row;
    const { periodLength: length } = this.timetable;
    // An imported task may name a scope that does not exist.
    const timeline = known ?? new Timeline([{ end: row.firstBegin, length }], length);
    return {
      ...{ id, scopeId, reason, source, acceptEmpty, status, createdAt, createdBy, lastError },
      keepPushed: row.keepPushed || source === 'stored',
      start: row.firstBegin,
      end: row.lastBegin,
      current: row.lastDone,
      periodsDone: row.lastDone === null ? 0 : timeline.count(row.firstBegin, row.lastDone),
      periodsTotal: timeline.count(row.firstBegin, row.lastBegin),
      nextRetry: row.retryAt > 0 ? Math.ceil(row.retryAt / 1000) : null,
    };
  }
}

function checkWindow(scopeId: string, timeline: Timeline, { start, end }: TaskRequest): void {
  for (const bound of [start, end]) {
    const aligned = timeline.alignUp(bound);
    if (aligned === bound) continue;
    throw new InvalidInputError(
      `${formatTime(bound)} is not the begin of a collect period; the next one is ${formatTime(aligned)}.`,
    );
  }
  if (end <= timeline.lastBegin) return;
  throw new InvalidInputError(
    `Scope '${scopeId}' is processed only up to ${formatTime(timeline.lastBegin)}, so ${formatTime(end)} cannot be reprocessed.`,
  );
}
