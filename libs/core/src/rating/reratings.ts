import { formatTime, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Counters, type CounterFamily } from '../database/counters';
import { Revisions } from '../plugins/revisions';
import { Scopes, type Scope } from '../scopes/scopes';
import { Tasks } from '../scopes/tasks';
import { Timetable } from '../scopes/timetable';
import { RatingLog } from './rating-log';

export interface ScopeSpan extends Period {
  readonly scopeId: string;
}

export function reratingReason(from: Instant): string {
  return `Rate card applied from ${formatTime(from)}`;
}

/**
 * An order to re-rate must also reach the periods that were being rated, by the old rules, while it
 * was given. They get tasks of their own as soon as their cursors have moved.
 */
@Injectable()
export class Reratings {
  /** By the revision that gave the order, the instant from which it applies. */
  private readonly orders: CounterFamily;

  constructor(
    counters: Counters,
    private readonly revisions: Revisions,
    private readonly ratingLog: RatingLog,
    private readonly scopes: Scopes,
    private readonly tasks: Tasks,
    private readonly timetable: Timetable,
  ) {
    this.orders = counters.family('rerate_from');
  }

  /** Call it within the change that makes `revision`. The caller's own tasks end at the cursors of `covered`. */
  async order(revision: number, from: Instant, covered: readonly Scope[]): Promise<void> {
    await this.orders.of(String(revision)).set(from);
    await this.addTasks(await this.ratedBeyond(covered), from);
  }

  /** Call it in the transaction that moves cursors past spans that were rated by `revision`. */
  async followOrdersAfter(revision: number, spans: readonly ScopeSpan[]): Promise<void> {
    if ((await this.revisions.hold()) === revision) return;
    const orders = await this.orders.all();
    const starts = orders.filter(([orderedAt]) => Number(orderedAt) > revision).map(([, from]) => from);
    if (starts.length > 0) await this.addTasks(spans, Math.min(...starts));
  }

  private async ratedBeyond(covered: readonly Scope[]): Promise<ScopeSpan[]> {
    const endOf = ({ lastProcessed }: Scope) => lastProcessed + this.timetable.periodLength;
    const ends = new Map(covered.map((scope) => [scope.scopeId, endOf(scope)]));
    const spans = [];
    for (const scope of await this.scopes.list({ active: [true] })) {
      const begin = ends.get(scope.scopeId) ?? (await this.ratingLog.firstBegin(scope.scopeId));
      if (begin !== undefined) spans.push({ scopeId: scope.scopeId, begin, end: endOf(scope) });
    }
    return spans;
  }

  private addTasks(spans: readonly ScopeSpan[], from: Instant): Promise<void> {
    const windows = spans.map(({ scopeId, begin, end }) => ({
      scopeId,
      start: Math.max(begin, this.timetable.alignUp(from, begin)),
      end: end - this.timetable.periodLength,
    }));
    return this.tasks.add(
      windows.filter(({ start, end }) => start <= end),
      { reason: reratingReason(from), source: 'stored', createdBy: 'margay' },
    );
  }
}
