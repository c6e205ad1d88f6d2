import { type Caller, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Reports } from '../../charges/reports';
import type { Selection } from '../../charges/selection';
import { overlaps } from '../../common/periods';
import { Notices, type OpenDoubt } from '../../notices/notices';
import { byScope, EVERY_SCOPE } from '../../notices/spans';
import { PeriodHistory } from '../../scopes/period-history';
import { ScopeTable, type ScopeProgress } from '../../scopes/scope-table';
import { TaskTable } from '../../scopes/task-table';
import { Timetable } from '../../scopes/timetable';
import { LookQueue } from '../looks/look-queue';
import { ScopeSearch } from './scope-search';

/**
 * - `not-due`: periods that Margay still waits for.
 * - `unrated`: periods that are due.
 * - `paused`: periods of a scope that an operator made inactive after the window began.
 * - `reset`, `task`, `look`: rated periods that a reset, a task or a second look at the source may change.
 * - `write`: the store has not confirmed a write.
 */
export const PENDING_KINDS = ['not-due', 'unrated', 'paused', 'reset', 'task', 'look', 'write'] as const;

export interface Pending extends Period {
  readonly kind: (typeof PENDING_KINDS)[number];
  /** Why the last attempt failed, if it did. */
  readonly error: string | null;
}

/** Every period in it lies within the window that was asked about. */
export interface ScopeCompleteness {
  readonly scopeId: string;
  /** Nothing is pending or doubted. */
  readonly complete: boolean;
  /** The end of its last rated period. Null for a scope that Margay does not rate, such as one with pushed points only. */
  readonly ratedUntil: Instant | null;
  /** It is inactive, by an operator's choice or for lack of usage. */
  readonly retired: boolean;
  readonly pending: readonly Pending[];
  /** What open notices doubt, including those that concern every scope. */
  readonly doubted: readonly OpenDoubt[];
}

export interface WindowCompleteness {
  readonly window: Period;
  readonly complete: boolean;
  readonly scopes: readonly ScopeCompleteness[];
  /** The time for which no processor has looked for scopes, if one that was asked about may be unknown for that reason. */
  readonly unsearched: Period | null;
  /** The open notices that concern the window and the scopes, oldest first. */
  readonly noticeIds: readonly number[];
}

/** Says whether the charges of a window are all there. It reads no charges, and joins the caller's transaction. */
@Injectable()
export class Completeness {
  constructor(
    private readonly scopes: ScopeTable,
    private readonly tasks: TaskTable,
    private readonly timetable: Timetable,
    private readonly history: PeriodHistory,
    private readonly looks: LookQueue,
    private readonly notices: Notices,
    private readonly reports: Reports,
    private readonly search: ScopeSearch,
  ) {}

  /** For the charges that the caller would be given. */
  seenBy(caller: Caller, selection: Selection): Promise<WindowCompleteness> {
    return this.of({ begin: selection.begin, end: selection.end }, this.reports.scopesOf(caller, selection));
  }

  async of(window: Period, scopeIds: readonly string[] | 'all'): Promise<WindowCompleteness> {
    const asked = scopeIds === 'all' ? undefined : [...new Set(scopeIds)];
    // Read before the scopes, since a search adds them before it counts as done.
    const unsearched = await this.search.unsearchedIn(window);
    // A look or task that ends opens its notices as it does, so in this order nothing slips between two reads.
    const looks = byScope(await this.looks.overlapping(window, asked));
    const tasks = byScope(await this.tasks.pending());
    const timelines = await this.history.timelines([...tasks.keys()]);
    const rows = new Map((await this.scopes.progress(asked ?? 'all')).map((row) => [row.scopeId, row]));
    const clip = within(window);
    const doubts = (asked?.length === 0 ? [] : await this.notices.openIn({ window, scopeIds: asked })).map(
      clip,
    );
    const doubtsOf = byScope(doubts);
    const everywhere = doubtsOf.get(EVERY_SCOPE) ?? [];
    const lastDue = this.timetable.lastDueBegin();

    const scopes = (asked ?? [...rows.keys()]).map((scopeId): ScopeCompleteness => {
      const row = rows.get(scopeId);
      const work = row ? this.aheadOf(row, window, lastDue) : [];
      for (const { nextBegin, lastBegin, lastError } of tasks.get(scopeId) ?? []) {
        const end = timelines.get(scopeId)?.periodAt(lastBegin).end ?? lastBegin + 1;
        work.push(pendingOf('task', nextBegin, end, lastError));
      }
      for (const { begin, end, lastError } of looks.get(scopeId) ?? [])
        work.push(pendingOf('look', begin, end, lastError));
      const pending = work.filter((own) => own.begin < own.end && overlaps(own, window)).map(clip);
      const doubted = everywhere.concat(doubtsOf.get(scopeId) ?? []);
      const complete = pending.length + doubted.length === 0 && (row !== undefined || !unsearched);
      return {
        scopeId,
        complete,
        ratedUntil: row?.nextBegin ?? null,
        retired: row?.active === 0,
        pending,
        doubted,
      };
    });
    const noticeIds = [...new Set(doubts.map(({ noticeId }) => noticeId))].sort((a, b) => a - b);
    const mayLack = asked?.some((scopeId) => !rows.has(scopeId)) === false ? null : unsearched;
    return {
      window,
      unsearched: mayLack,
      complete: !mayLack && noticeIds.length === 0 && scopes.every(({ complete }) => complete),
      scopes,
      noticeIds,
    };
  }

  private aheadOf(row: ScopeProgress, window: Period, lastDue: Instant): Pending[] {
    const { nextBegin, resetTo, lastError } = row;
    if (nextBegin >= window.end && resetTo === null && !row.unwritten) return [];
    const { periodLength } = this.timetable;
    const dueUntil = nextBegin + this.timetable.count(nextBegin, lastDue) * periodLength;
    const paused = !row.active && !row.idle && row.toggledAt > window.begin;
    const ahead: Pending[] = [];
    if (row.unwritten) ahead.push(pendingOf('write', window.begin, window.end, lastError));
    if (resetTo !== null) ahead.push(pendingOf('reset', resetTo, nextBegin, lastError));
    if (paused) ahead.push(pendingOf('paused', nextBegin, Infinity, null));
    if (row.active)
      ahead.push(
        pendingOf('unrated', nextBegin, dueUntil, lastError),
        pendingOf('not-due', dueUntil, Infinity, null),
      );
    return ahead;
  }
}

function pendingOf(kind: Pending['kind'], begin: Instant, end: Instant, error: string | null): Pending {
  return { kind, begin, end, error };
}

function within(window: Period): <T extends Period>(item: T) => T {
  return (item) => ({
    ...item,
    begin: Math.max(item.begin, window.begin),
    end: Math.min(item.end, window.end),
  });
}
