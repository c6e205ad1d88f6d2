import type { FilterQuery } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import type { Page } from '../common/paging';
import { Counters, type Counter } from '../database/counters';
import { groupAlike } from '../database/group-alike';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { TaskEntity, type TaskRow } from './rows';

export type TaskWindow = Pick<TaskRow, 'scopeId' | 'firstBegin' | 'lastBegin'>;
export type TaskTerms = Pick<TaskRow, 'reason' | 'source' | 'acceptEmpty' | 'keepPushed' | 'createdBy'>;

export interface TaskQuery extends Page {
  readonly scopeIds?: readonly string[];
  readonly order?: 'asc' | 'desc';
}

/** The only writer of `margay_task`. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class TaskTable {
  private readonly requests: Counter;

  constructor(
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    database.register(TaskEntity);
    this.requests = counters.named('task_requests');
  }

  list({ scopeIds, order = 'desc', offset, limit }: TaskQuery): Promise<TaskRow[]> {
    const where = scopeIds ? { scopeId: { $in: [...scopeIds] } } : {};
    return this.database.em.find(TaskEntity, where, { orderBy: { id: order }, offset, limit });
  }

  withIds(ids: readonly number[]): Promise<TaskRow[]> {
    return this.database.em.find(TaskEntity, [...ids]);
  }

  createdBy(createdBy: string): Promise<TaskRow[]> {
    return this.database.em.find(TaskEntity, { createdBy });
  }

  /** With a window, only the tasks that have a period which begins in it. */
  pending(window?: Omit<TaskWindow, 'scopeId'>): Promise<TaskRow[]> {
    const overlap = window && {
      firstBegin: { $lte: window.lastBegin },
      lastBegin: { $gte: window.firstBegin },
    };
    return this.database.em.find(TaskEntity, { status: 'pending', ...overlap });
  }

  /** Makes every other caller wait until this transaction ends, so that a check for overlaps holds. */
  lockForScheduling(): Promise<void> {
    return this.requests.add(1);
  }

  insert(windows: readonly TaskWindow[], terms: TaskTerms): Promise<void> {
    const rows = windows.map(({ scopeId, firstBegin, lastBegin }) => ({
      scope_id: scopeId,
      reason: terms.reason,
      first_begin: firstBegin,
      last_begin: lastBegin,
      next_begin: firstBegin,
      source: terms.source,
      accept_empty: Number(terms.acceptEmpty),
      keep_pushed: Number(terms.keepPushed),
      status: 'pending',
      created_at: now(),
      created_by: terms.createdBy,
      failures: 0,
      retry_at: 0,
    }));
    return insertRows(this.database, 'margay_task', rows);
  }

  /** Writes a task in the state that another system left it in, over the one with `id` if given. Gives its id. */
  async adopt(task: Partial<TaskRow>, id?: number): Promise<number> {
    if (id !== undefined) return this.update({ id }, task).then(() => id);
    const row = { failures: 0, retryAt: 0, createdAt: now(), ...task } as TaskRow;
    return Number(await this.database.transaction(() => this.database.em.insert(TaskEntity, row)));
  }

  /** Gives false if no pending task has the id. */
  async cancel(id: number): Promise<boolean> {
    return (await this.update({ id, status: 'pending' }, { status: 'cancelled', retryAt: 0 })) > 0;
  }

  /** Records how batches went. A task that was cancelled meanwhile stays as it is. */
  async recordAttempts(attempts: readonly { id: number; changes: Partial<TaskRow> }[]): Promise<void> {
    for (const { ids, changes } of groupAlike(attempts))
      await this.update({ id: ids, status: 'pending' }, changes);
  }

  /** Makes every retry due now. */
  async endWaits(): Promise<void> {
    await this.database.execute('UPDATE margay_task SET retry_at = 0 WHERE retry_at > 0');
  }

  private update(where: FilterQuery<TaskRow>, changes: Partial<TaskRow>): Promise<number> {
    return this.database.transaction(() => this.database.em.nativeUpdate(TaskEntity, where, changes));
  }
}
