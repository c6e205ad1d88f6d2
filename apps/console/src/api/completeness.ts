import { countOf } from '../values/amounts';
import { formatTime, parseTime, type Time } from '../values/time';
import { apiQuery, type Query } from './client';
import type { Reply } from './replies';

export type Completeness = Reply<'GET v2/completeness'>;

export function completenessQuery(query: Query, enabled = true) {
  return apiQuery('v2/completeness', { limit: 1, ...query }, { enabled });
}

/** Where rating stands, if that is before the window's end. */
export function unratedFrom({ rated_until, end }: Completeness): Time | undefined {
  return rated_until !== null && parseTime(rated_until) < parseTime(end) ? parseTime(rated_until) : undefined;
}

/** Why a window's charges may still change, as the rest of a sentence. Undefined if they are complete. */
export function shortfallOf(state: Completeness): string | undefined {
  if (state.complete) return undefined;
  const unrated = unratedFrom(state);
  const reasons = [
    unrated !== undefined && `rated only until ${formatTime(unrated)}`,
    unrated === undefined && state.unsearched_since !== null && 'no processor has looked for usage',
    state.notices.length > 0 && countOf(state.notices.length, 'open notice'),
  ].filter(Boolean);
  return (
    reasons.join(', and ') || `${countOf(state.incomplete_scopes, 'scope')} paused or still to be worked on`
  );
}
