import { formatTime, InvalidInputError, NotFoundError, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { WorkSignals } from '../cluster/work-signals';
import { StateDatabase } from '../database/state-database';
import type { ScopeRow, TaskRow, TaskStatus } from './rows';
import { ScopeTable } from './scope-table';
import { Scopes } from './scopes';
import { TaskTable, type TaskQuery } from './task-table';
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
  /** Go on where the source has nothing for a period that has stored points, and drop them. */
  readonly acceptEmpty?: boolean;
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
    private readonly scopes: Scopes,
    private readonly timetable: Timetable,
    private readonly signals: WorkSignals,
  ) {}

  /** Schedules all the tasks or none, and gives their number. */
  async schedule(request: TaskRequest): Promise<number> {
    const { start, end, reason } = request;
    if (reason.trim() === '') throw new InvalidInputError('A reprocessing task needs a reason.');
    if (end < start) {
      throw new InvalidInputError(`The end, ${formatTime(end)}, is before the start, ${formatTime(start)}.`);
    }
    const count = await this.database.transaction(async () => {
      await this.table.lockForScheduling();
      const scopes = await this.activeScopes(request.scopeIds);
      for (const scope of scopes) this.checkWindow(scope, request);
      await this.checkOverlaps(scopes, request);
      await this.add(
        scopes.map(({ scopeId }) => ({ scopeId, start, end })),
        request,
      );
      return scopes.length;
    });
    this.signals.announce('reprocess');
    return count;
  }

  /** Records tasks unchecked and unannounced, in the caller's transaction. */
  add(
    windows: readonly Pick<Task, 'scopeId' | 'start' | 'end'>[],
    request: Omit<TaskRequest, 'scopeIds' | 'start' | 'end'>,
  ): Promise<void> {
    const { reason, source = 'collector', acceptEmpty = false, createdBy } = request;
    return this.table.insert(
      windows.map(({ scopeId, start, end }) => ({ scopeId, firstBegin: start, lastBegin: end })),
      { reason, source, acceptEmpty, createdBy },
    );
  }

  async list(query: TaskQuery = {}): Promise<Task[]> {
    return (await this.table.list(query)).map((row) => this.describe(row));
  }

  /** Ends a pending task. The periods that it has replaced, or is replacing, stay replaced. */
  async cancel(id: number): Promise<void> {
    if (!(await this.table.cancel(id))) throw new NotFoundError(`No pending task has the id ${id}.`);
  }

  /** Why the scope's periods from `begin` on cannot be replaced by newly collected ones, if they cannot. */
  obstacleToCollecting(scope: ScopeRow, begin: Instant): string | undefined {
    const change = this.scopes.lengthChange(scope);
    if (!change || begin >= change.at) return undefined;
    return `The periods of scope '${scope.scopeId}' had another length before ${formatTime(change.at)}: reset it, or re-rate the stored quantities.`;
  }

  private async activeScopes(scopeIds: TaskRequest['scopeIds']): Promise<ScopeRow[]> {
    if (scopeIds === 'all') return this.scopeTable.find({ active: [true] });
    const scopes = await this.scopeTable.find({ scopeId: scopeIds, active: [true] });
    const found = new Set(scopes.map(({ scopeId }) => scopeId));
    const missing = scopeIds.filter((scopeId) => !found.has(scopeId));
    if (missing.length === 0) return scopes;
    throw new InvalidInputError(`These scopes are unknown or inactive: ${missing.slice(0, 20).join(', ')}.`);
  }

  private checkWindow(scope: ScopeRow, { start, end, source }: TaskRequest): void {
    for (const bound of [start, end]) {
      const aligned = this.timetable.alignUp(bound, scope.nextBegin);
      if (aligned === bound) continue;
      throw new InvalidInputError(
        `${formatTime(bound)} is not the begin of a collect period; the next one is ${formatTime(aligned)}.`,
      );
    }
    const lastProcessed = scope.nextBegin - this.timetable.periodLength;
    if (end > lastProcessed) {
      throw new InvalidInputError(
        `Scope '${scope.scopeId}' is processed only up to ${formatTime(lastProcessed)}, so ${formatTime(end)} cannot be reprocessed.`,
      );
    }
    const obstacle = source === 'stored' ? undefined : this.obstacleToCollecting(scope, start);
    if (obstacle) throw new InvalidInputError(obstacle);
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

  private describe(row: TaskRow): Task {
    const { id, scopeId, reason, source, acceptEmpty, status, createdAt, createdBy, lastError } = row;
    return {
      ...{ id, scopeId, reason, source, acceptEmpty, status, createdAt, createdBy, lastError },
      start: row.firstBegin,
      end: row.lastBegin,
      current: row.lastDone,
      periodsDone: row.lastDone === null ? 0 : this.timetable.count(row.firstBegin, row.lastDone),
      periodsTotal: this.timetable.count(row.firstBegin, row.lastBegin),
      nextRetry: row.retryAt > 0 ? Math.ceil(row.retryAt / 1000) : null,
    };
  }
}
