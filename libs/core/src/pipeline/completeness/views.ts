import { formatTime, type Instant } from '@margay/sdk';
import { boundsOf, hullOf, joined } from '../../common/periods';
import { counted } from '../../common/wording';
import { grouped } from '../../common/grouped';
import { PENDING_KINDS, type Pending, type ScopeCompleteness, type WindowCompleteness } from './completeness';

const PENDING_WORDS: Readonly<Record<Pending['kind'], string>> = {
  'not-due': 'not due yet',
  unrated: 'due and not rated',
  paused: 'paused and not rated',
  reset: 'to be reset',
  task: 'to be reprocessed',
  look: 'to be collected again',
  write: 'not confirmed by the store',
};

/** How far every active scope is rated. Null if there is none. */
function ratedUntil({ scopes }: WindowCompleteness): Instant | null {
  let least: Instant | null = null;
  for (const { retired, ratedUntil: end } of scopes)
    if (!retired && end !== null && end < (least ?? Infinity)) least = end;
  return least;
}

/** As the API gives it. An error may name hosts and files, so it is for `operators` alone. */
export function completenessView(
  state: WindowCompleteness,
  { offset, limit, operators }: { offset: number; limit: number; operators: boolean },
) {
  const scopes = state.scopes.toSorted((a, b) => Number(a.complete) - Number(b.complete));
  return {
    ...boundsOf(state.window),
    complete: state.complete,
    rated_until: timeOrNull(ratedUntil(state)),
    unsearched_since: timeOrNull(state.unsearched?.begin ?? null),
    notices: state.noticeIds,
    incomplete_scopes: scopes.filter(({ complete }) => !complete).length,
    total: scopes.length,
    results: scopes.slice(offset, offset + limit).map((scope) => scopeView(scope, operators)),
  };
}

function scopeView(scope: ScopeCompleteness, operators: boolean) {
  const byNotice = grouped(scope.doubted, ({ noticeId }) => noticeId);
  return {
    scope_id: scope.scopeId,
    complete: scope.complete,
    rated_until: timeOrNull(scope.ratedUntil),
    active: scope.ratedUntil !== null && !scope.retired,
    pending: scope.pending.map((work) => ({
      kind: work.kind,
      ...boundsOf(work),
      failing: work.error !== null,
      error: operators ? work.error : null,
    })),
    doubted: [...byNotice.values()].flatMap((spans) =>
      joined(spans).map((period) => ({
        notice_id: spans[0].noticeId,
        code: spans[0].code,
        ...boundsOf(period),
      })),
    ),
  };
}

/** Why the window is incomplete, for people. Empty if it is complete. */
export function incompleteness({ scopes, unsearched, noticeIds }: WindowCompleteness): string[] {
  const reasons = PENDING_KINDS.flatMap((kind) => {
    const own = scopes.map(({ pending }) => pending.filter((work) => work.kind === kind));
    const count = own.filter((works) => works.length > 0).length;
    if (count === 0) return [];
    const { begin, end } = boundsOf(hullOf(own.flat()));
    return `${PENDING_WORDS[kind]}: ${counted(count, 'scope')}, from ${begin} to ${end}`;
  });
  if (unsearched) {
    const { begin, end } = boundsOf(unsearched);
    reasons.push(
      `no processor has looked for scopes: from ${begin} to ${end}; run 'margay processor --once'`,
    );
  }
  if (noticeIds.length === 0) return reasons;
  return [...reasons, `in doubt: ${counted(noticeIds.length, 'open notice')}; see 'margay notice list'`];
}

function timeOrNull(time: Instant | null): string | null {
  return time === null ? null : formatTime(time);
}
