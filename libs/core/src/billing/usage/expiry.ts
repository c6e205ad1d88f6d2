import { chunks, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { now } from '../../common/clock';
import { grouped } from '../../common/grouped';
import { HOUR, DAY } from '../../common/periods';
import { TaskTable } from '../../scopes/task-table';
import type { FirstPeriod, ScopeBasis } from '../records/closure';
import { ScopeTotals } from './scope-totals';

const SCOPES_AT_ONCE = 1000;

/**
 * Tells points that left the store by themselves from points that were removed on purpose. A store
 * drops the oldest first, so each scope's first period of a month stands witness for the rest.
 */
@Injectable()
export class Expiry {
  constructor(
    private readonly totals: ScopeTotals,
    private readonly changes: ChangeLog,
    private readonly tasks: TaskTable,
  ) {}

  /** Searches forwards in growing steps, since most scopes have points in the very first hour. */
  async firstPeriods({ begin, end }: Period, scopes: readonly string[]): Promise<Map<string, FirstPeriod>> {
    const found = new Map<string, { scope: string; begin: number; count: number }>();
    let left = scopes;
    for (
      let at = begin, step = HOUR;
      at < end && left.length > 0;
      at += step, step = Math.min(2 * step, DAY)
    ) {
      for (const { scope, begin = at, count } of await this.totals.read({
        begin: at,
        end: Math.min(at + step, end),
        scopes: left,
        byPeriod: true,
      })) {
        if (begin < (found.get(scope)?.begin ?? Infinity)) found.set(scope, { scope, begin, count });
      }
      left = left.filter((scope) => !found.has(scope));
    }
    const periods = new Map<string, FirstPeriod>();
    for (const [at, firsts] of grouped(found.values(), (first) => first.begin)) {
      const resets = await this.changes.deletions(
        at,
        firsts.map(({ scope }) => scope),
      );
      for (const { scope, count } of firsts)
        periods.set(scope, { begin: at, count, resets: resets.get(scope) ?? 0, seenAt: now() });
    }
    return periods;
  }

  /** Those of the scopes whose first period has lost points that no reset or task can have removed. */
  async expired(bases: readonly ScopeBasis[]): Promise<Set<string>> {
    const witnesses = bases.flatMap(({ scope, first }) => (first ? { scope, ...first } : []));
    const expired = new Set<string>();
    for (const [begin, all] of grouped(witnesses, (witness) => witness.begin)) {
      for (const some of chunks(all, SCOPES_AT_ONCE)) {
        const totals = await this.totals.read({
          begin,
          end: begin + 1,
          scopes: some.map(({ scope }) => scope),
        });
        const counts = new Map(totals.map(({ scope, count }) => [scope, count]));
        const fewer = some.filter(({ scope, count }) => (counts.get(scope) ?? 0) < count);
        if (fewer.length === 0) continue;
        const scopeIds = fewer.map(({ scope }) => scope);
        const resets = await this.changes.deletions(begin, scopeIds);
        const tasks = grouped(await this.tasks.list({ scopeIds }), ({ scopeId }) => scopeId);
        for (const { scope, seenAt, ...witness } of fewer) {
          // Only a task that was told to may leave a period empty.
          const replaced = tasks
            .get(scope)
            ?.some(
              (task) =>
                task.createdAt >= seenAt &&
                task.firstBegin <= begin &&
                begin <= (task.lastDone ?? -1) &&
                (task.acceptEmpty || counts.has(scope)),
            );
          if (!replaced && (resets.get(scope) ?? 0) === witness.resets) expired.add(scope);
        }
      }
    }
    return expired;
  }
}
