import { Injectable } from '@nestjs/common';
import { RatingLog, type RatedSpan } from '../../rating/rating-log';
import { Reratings, type ScopeSpan } from '../../rating/reratings';
import { PeriodHistory } from '../../scopes/period-history';
import type { Attempts, ScopeRow, TaskRow } from '../../scopes/rows';
import { ScopeTable, type CursorMove } from '../../scopes/scope-table';
import { TaskTable } from '../../scopes/task-table';
import type { Timeline } from '../../scopes/timeline';
import { Losses } from '../losses/losses';
import type { Batch } from '../plan/batch';
import { roundedSize } from '../plan/batch-shape';
import { countPoints, idsOf, type ScopeWrite } from './scope-write';

const LARGEST_PERIOD_LIMIT = 64;

/** Moves cursors and tasks once the store has accepted a batch. Call it while holding the lease. */
@Injectable()
export class Cursors {
  constructor(
    private readonly scopeTable: ScopeTable,
    private readonly taskTable: TaskTable,
    private readonly history: PeriodHistory,
    private readonly losses: Losses,
    private readonly ratingLog: RatingLog,
    private readonly reratings: Reratings,
  ) {}

  async advance(batch: Batch, writes: readonly ScopeWrite[]): Promise<void> {
    const scopes = new Map(batch.scopes.map((scope) => [scope.scopeId, scope]));
    const tasks = new Map(batch.tasks.map((task) => [task.id, task]));
    const moves: CursorMove[] = [];
    const attempts: { id: number; changes: Partial<TaskRow> }[] = [];
    const rated: RatedSpan[] = [];
    const endedEras: Parameters<PeriodHistory['close']>[0][number][] = [];
    const timelines = await this.history.timelines(
      idsOf(writes.filter(({ effect }) => effect.kind === 'reset')),
    );

    for (const write of writes) {
      const { scopeId, span, effect } = write;
      const scope = scopes.get(scopeId) as ScopeRow;
      if (effect.kind === 'forward') {
        moves.push({ id: scope.id, from: span.begin, changes: afterForward(scope, write, effect) });
        if (scope.periodLength !== effect.periodLength)
          endedEras.push({ scopeId, end: span.begin, length: scope.periodLength });
        if (scope.revision !== effect.revision)
          rated.push({ scopeId, ...span, end: null, revision: effect.revision });
      } else if (effect.kind === 'reset') {
        const changes = await this.rewind(scopeId, timelines.get(scopeId)!, span.begin);
        moves.push({ id: scope.id, from: scope.nextBegin, changes });
      } else if (batch.kind === 'replay') moves.push({ id: scope.id, changes: recovered(scope) });
      if (effect.kind === 'reprocess') {
        const changes = {
          ...recovered(tasks.get(effect.taskId)),
          nextBegin: span.end,
          lastDone: effect.lastDone,
        };
        attempts.push({
          id: effect.taskId,
          changes: effect.finished ? { ...changes, status: 'finished' } : changes,
        });
        rated.push({ scopeId, ...span, revision: effect.revision });
      }
    }

    await this.scopeTable.moveCursors(batch.lease.id, moves);
    await this.history.close(endedEras);
    await this.losses.follow(writes);
    await this.taskTable.recordAttempts(attempts);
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

  private async rewind(scopeId: string, timeline: Timeline, time: number): Promise<Partial<ScopeRow>> {
    const nextBegin = Math.min(timeline.alignUp(time), timeline.cursor);
    const periodLength = await this.history.rewind(scopeId, timeline, nextBegin);
    return { ...recovered(), nextBegin, periodLength, revision: null };
  }

  private async clearResets(writes: readonly ScopeWrite[]): Promise<void> {
    const resets = writes.filter(({ effect }) => effect.kind === 'reset');
    for (const resetTo of new Set(resets.map(({ span }) => span.begin))) {
      const done = resets.filter(({ span }) => span.begin === resetTo);
      await this.scopeTable.finishReset(idsOf(done), resetTo);
    }
  }
}

function afterForward(
  scope: ScopeRow,
  write: ScopeWrite,
  { revision, periodLength }: { revision: number; periodLength: number },
): Partial<ScopeRow> {
  const { span } = write;
  const points = countPoints(write, { begin: span.end - periodLength, end: span.end });
  const usedUntil = points > 0 || countPoints(write) > 0 ? span.end : 0;
  return {
    ...recovered(scope),
    nextBegin: span.end,
    revision,
    periodLength,
    pointsPerPeriod: roundedSize(points),
    ...(usedUntil > scope.seenAt ? { seenAt: usedUntil } : {}),
  };
}

/** After a split, batches grow back step by step, since the period that failed may still lie ahead. */
function recovered({ maxPeriods }: Pick<Attempts, 'maxPeriods'> = { maxPeriods: null }): Partial<Attempts> {
  const grown = maxPeriods !== null && maxPeriods < LARGEST_PERIOD_LIMIT ? maxPeriods * 4 : null;
  return { failures: 0, lastError: null, retryAt: 0, maxScopes: null, maxPeriods: grown };
}
