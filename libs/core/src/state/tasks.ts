import { Injectable } from '@nestjs/common';
import { formatTime, InvalidInputError, NotFoundError, type Instant } from '@margay/sdk';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { Counters } from './counters';
import { TaskEntity, type ScopeRow, type TaskRow, type TaskStatus } from './entities';
import { Scopes, type Page } from './scopes';
import { now, Timetable } from './timetable';
import { WorkSignals } from '../cluster/work-signals';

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
    private readonly counters: Counters,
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
      // Makes simultaneous requests take turns, so that the check for overlaps holds.
      await this.counters.add('task_requests', 1);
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
    const rows = windows.map(({ scopeId, start, end }) => ({
      scope_id: scopeId,
      reason: request.reason,
      first_begin: start,
      last_begin: end,
      next_begin: start,
      source: request.source ?? 'collector',
      accept_empty: Number(request.acceptEmpty ?? false),
      status: 'pending',
      created_at: now(),
      created_by: request.createdBy,
      failures: 0,
      retry_at: 0,
    }));
    return insertRows(this.database, 'margay_task', rows);
  }

  async list(query: Page & { scopeIds?: readonly string[]; order?: 'asc' | 'desc' } = {}): Promise<Task[]> {
    const { scopeIds, order = 'desc', offset, limit } = query;
    const where = scopeIds ? { scopeId: { $in: [...scopeIds] } } : {};
    const rows = await this.database.em.find(TaskEntity, where, { orderBy: { id: order }, offset, limit });
    return rows.map((row) => this.describe(row));
  }

  /** Ends a pending task. The periods that it has replaced, or is replacing, stay replaced. */
  async cancel(id: number): Promise<void> {
    const cancelled = await this.database.transaction(() =>
      this.database.em.nativeUpdate(
        TaskEntity,
        { id, status: 'pending' },
        { status: 'cancelled', retryAt: 0 },
      ),
    );
    if (!cancelled) throw new NotFoundError(`No pending task has the id ${id}.`);
  }

  /** Why the scope's periods from `begin` on cannot be replaced by newly collected ones, if they cannot. */
  obstacleToCollecting(scope: ScopeRow, begin: Instant): string | undefined {
    const change = this.scopes.lengthChange(scope);
    if (!change || begin >= change.at) return undefined;
    return `The periods of scope '${scope.scopeId}' had another length before ${formatTime(change.at)}: reset it, or re-rate the stored quantities.`;
  }

  private async activeScopes(scopeIds: TaskRequest['scopeIds']): Promise<ScopeRow[]> {
    if (scopeIds === 'all') return this.scopes.rows({ active: [true] });
    const scopes = await this.scopes.rows({ scopeId: scopeIds, active: [true] });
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
    const where = { status: 'pending', firstBegin: { $lte: end }, lastBegin: { $gte: start } } as const;
    const clash = (await this.database.em.find(TaskEntity, where)).find(({ scopeId }) => wanted.has(scopeId));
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
