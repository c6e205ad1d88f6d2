import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../../database/state-database';
import { ScopeEntity, TaskEntity, type Attempts, type ScopeRow, type TaskRow } from '../../state/entities';
import { RatingLog, type RatedSpan } from '../../state/rating-log';
import { Reratings, type ScopeSpan } from '../../state/reratings';
import { Scopes } from '../../state/scopes';
import { Timetable } from '../../state/timetable';
import type { Batch } from '../plan/batch';
import { roundedSize } from '../plan/batch-shape';
import { countPoints, type ScopeWrite } from './scope-write';

const LARGEST_PERIOD_LIMIT = 64;

/** Rows that get the same changes, so that a thousand scopes need only a few statements. */
class GroupedUpdates<Row> {
  private readonly groups = new Map<string, { ids: number[]; where: Partial<Row>; changes: Partial<Row> }>();

  add(id: number, where: Partial<Row>, changes: Partial<Row>): void {
    const key = JSON.stringify([where, changes]);
    if (!this.groups.get(key)?.ids.push(id)) this.groups.set(key, { ids: [id], where, changes });
  }

  values(): Iterable<{ ids: number[]; where: Partial<Row>; changes: Partial<Row> }> {
    return this.groups.values();
  }
}

/** Moves cursors and tasks once the store has accepted a batch. Call it while holding the lease. */
@Injectable()
export class Cursors {
  constructor(
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
    private readonly scopes: Scopes,
    private readonly ratingLog: RatingLog,
    private readonly reratings: Reratings,
  ) {}

  async advance(batch: Batch, writes: readonly ScopeWrite[]): Promise<void> {
    const scopes = new Map(batch.scopes.map((scope) => [scope.scopeId, scope]));
    const tasks = new Map(batch.tasks.map((task) => [task.id, task]));
    const scopeUpdates = new GroupedUpdates<ScopeRow>();
    const taskUpdates = new GroupedUpdates<TaskRow>();
    const rated: RatedSpan[] = [];

    for (const write of writes) {
      const { scopeId, span, effect } = write;
      const scope = scopes.get(scopeId) as ScopeRow;
      if (effect.kind === 'forward') {
        scopeUpdates.add(scope.id, { nextBegin: span.begin }, afterForward(scope, write, effect));
        if (scope.revision !== effect.revision)
          rated.push({ scopeId, ...span, end: null, revision: effect.revision });
      } else if (effect.kind === 'reset') {
        scopeUpdates.add(scope.id, { nextBegin: scope.nextBegin }, this.afterReset(scope, span.begin));
      } else if (batch.kind === 'replay') scopeUpdates.add(scope.id, {}, recovered(scope));
      if (effect.kind === 'reprocess') {
        const changes = {
          ...recovered(tasks.get(effect.taskId)),
          nextBegin: span.end,
          lastDone: effect.lastDone,
        };
        taskUpdates.add(
          effect.taskId,
          { status: 'pending' },
          effect.finished ? { ...changes, status: 'finished' } : changes,
        );
        rated.push({ scopeId, ...span, revision: effect.revision });
      }
    }

    const { em } = this.database;
    for (const { ids, where, changes } of scopeUpdates.values()) {
      const moved = await em.nativeUpdate(
        ScopeEntity,
        { ...where, id: ids, leaseId: batch.lease.id },
        changes,
      );
      if (moved !== ids.length)
        throw new Error('a cursor was moved by something that did not hold its lease');
    }
    for (const { ids, where, changes } of taskUpdates.values()) {
      await em.nativeUpdate(TaskEntity, { ...where, id: ids }, changes);
    }
    await this.clearResets(writes);
    await this.ratingLog.record(rated);
    await this.followReratings(writes);
  }

  /** The writes of a replay may stem from several revisions. */
  private async followReratings(writes: readonly ScopeWrite[]): Promise<void> {
    const byRevision = new Map<number, ScopeSpan[]>();
    for (const { scopeId, span, effect } of writes) {
      if (effect.kind !== 'forward') continue;
      if (!byRevision.has(effect.revision)) byRevision.set(effect.revision, []);
      byRevision.get(effect.revision)!.push({ scopeId, ...span });
    }
    for (const [revision, spans] of byRevision) await this.reratings.followOrdersAfter(revision, spans);
  }

  private afterReset(scope: ScopeRow, time: number): Partial<ScopeRow> {
    const change = this.scopes.lengthChange(scope);
    const cursor =
      change && time < change.at
        ? {
            nextBegin: time,
            periodSince: time,
            periodLength: this.timetable.periodLength,
            earlierLength: change.earlierLength,
          }
        : { nextBegin: Math.min(this.timetable.alignUp(time, scope.nextBegin), scope.nextBegin) };
    return { ...recovered(), ...cursor, revision: null };
  }

  /** A reset to an earlier time, asked for meanwhile, stays pending. */
  private async clearResets(writes: readonly ScopeWrite[]): Promise<void> {
    const resets = writes.filter(({ effect }) => effect.kind === 'reset');
    for (const resetTo of new Set(resets.map(({ span }) => span.begin))) {
      const scopeId = resets.filter(({ span }) => span.begin === resetTo).map((write) => write.scopeId);
      await this.database.em.nativeUpdate(ScopeEntity, { scopeId, resetTo }, { resetTo: null });
    }
  }
}

function afterForward(
  scope: ScopeRow,
  { span, frames }: ScopeWrite,
  { revision, periodLength }: { revision: number; periodLength: number },
): Partial<ScopeRow> {
  const points = countPoints(frames.slice(-1));
  const usedUntil = countPoints(frames) > 0 ? span.end : 0;
  return {
    ...recovered(scope),
    nextBegin: span.end,
    revision,
    periodLength,
    pointsPerPeriod: roundedSize(points),
    ...(usedUntil > scope.seenAt ? { seenAt: usedUntil } : {}),
    ...(periodLength === scope.periodLength
      ? {}
      : { periodSince: span.begin, earlierLength: scope.periodLength }),
  };
}

/** After a split, batches grow back step by step, since the period that failed may still lie ahead. */
function recovered({ maxPeriods }: Pick<Attempts, 'maxPeriods'> = { maxPeriods: null }): Partial<Attempts> {
  const grown = maxPeriods !== null && maxPeriods < LARGEST_PERIOD_LIMIT ? maxPeriods * 4 : null;
  return { failures: 0, lastError: null, retryAt: 0, maxScopes: null, maxPeriods: grown };
}
