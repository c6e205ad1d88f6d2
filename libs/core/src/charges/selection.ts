import { InvalidInputError, monthOf, type Caller, type Instant, type Period } from '@margay/sdk';

export type Filters = ReadonlyMap<string, readonly string[]>;

/** Which rated points a caller asks for: those whose period begins in `[begin, end)`. */
export interface Selection extends Period {
  /** Unless the caller reads everything, a filter on the scope key gives way to their own project. */
  readonly filters?: Filters;
  /** Scopes asked for by name. Naming another's is refused. Default: all that the caller may see. */
  readonly scopeIds?: readonly string[] | 'all';
  /** Stops the read when it is aborted. */
  readonly signal?: AbortSignal;
  /** Lets a scan leave out the points that cannot be unpriced. */
  readonly unpriced?: boolean;
}

export interface Paging {
  readonly offset: number;
  readonly limit: number;
}

/** Whoever runs a command with the site's configuration can read its database anyway. */
export const OPERATOR: Caller = { userId: 'operator', projectId: null, roles: ['admin'], isAdmin: true };

/** Whether the caller may read the charges of every scope. */
export function readsEverything({ isAdmin, isFinance = false }: Caller): boolean {
  return isAdmin || isFinance;
}

/** The most values in all filters of a request, and the most keys to group by. */
const MAX_FILTER_VALUES = 1000;
export const MAX_KEYS = 32;

/** Each missing bound is that of the current month. */
export function windowOf(
  bounds: { begin?: Instant; end?: Instant },
  now: Instant = Date.now() / 1000,
): Period {
  const month = monthOf(now);
  const { begin = month.begin, end = month.end } = bounds;
  if (end >= begin) return { begin, end };
  const note = bounds.begin === undefined || bounds.end === undefined ? ' (both default to this month)' : '';
  throw new InvalidInputError(`'end' must not come before 'begin'${note}.`);
}

/** Reads `key:value` pairs. The first colon divides a pair, and the values of one key are alternatives. */
export function parseFilters(pairs: readonly string[]): Filters {
  if (pairs.length > MAX_FILTER_VALUES) {
    throw new InvalidInputError(`A request may have at most ${MAX_FILTER_VALUES} filters.`);
  }
  const filters = new Map<string, string[]>();
  for (const pair of pairs) {
    const colon = pair.indexOf(':');
    if (colon < 1) throw new InvalidInputError(`The filter '${pair.slice(0, 80)}' is not a key:value pair.`);
    const key = pair.slice(0, colon);
    filters.set(key, [...(filters.get(key) ?? []), pair.slice(colon + 1)]);
  }
  if (filters.size > MAX_KEYS)
    throw new InvalidInputError(`A request may filter on at most ${MAX_KEYS} keys.`);
  return filters;
}
