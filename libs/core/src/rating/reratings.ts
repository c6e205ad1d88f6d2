import { formatTime, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Counters, type CounterFamily } from '../database/counters';
import { Revisions } from '../plugins/revisions';
import { PeriodHistory } from '../scopes/period-history';
import { ScopeTable } from '../scopes/scope-table';
import { Tasks } from '../scopes/tasks';
import { RatingLog } from './rating-log';

export interface ScopeSpan extends Period {
  readonly scopeId: string;
}

type Cursors = ReadonlyMap<string, { readonly cursor: Instant }>;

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
    private readonly scopes: ScopeTable,
    private readonly tasks: Tasks,
    private readonly history: PeriodHistory,
  ) {
    this.orders = counters.family('rerate_from');
  }

  /** Call it within the change that makes `revision`. The caller's own tasks end at the cursors of `covered`. */
  async order(revision: number, from: Instant, covered: Cursors): Promise<void> {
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

  private async ratedBeyond(covered: Cursors): Promise<ScopeSpan[]> {
    const scopes = (await this.scopes.presences()).filter(({ active }) => active);
    const starts = await this.ratingLog.collectedSince(
      scopes.map(({ scopeId }) => scopeId).filter((id) => !covered.has(id)),
    );
    return scopes.flatMap(({ scopeId, nextBegin: end }) => {
      const begin = covered.get(scopeId)?.cursor ?? starts.get(scopeId) ?? end;
      return begin < end ? [{ scopeId, begin, end }] : [];
    });
  }

  private async addTasks(spans: readonly ScopeSpan[], from: Instant): Promise<void> {
    const timelines = await this.history.timelines(spans.map(({ scopeId }) => scopeId));
    const windows = spans.map(({ scopeId, begin, end }) => {
      const timeline = timelines.get(scopeId)!;
      return {
        scopeId,
        start: timeline.alignUp(Math.max(begin, from)),
        end: timeline.periodAt(end - 1).begin,
      };
    });
    return this.tasks.add(
      windows.filter(({ start, end }) => start <= end),
      { reason: reratingReason(from), source: 'stored', createdBy: 'margay' },
    );
  }
}
