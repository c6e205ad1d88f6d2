import {
  chunks,
  formatTime,
  groupValue,
  parseTime,
  tryDecimal,
  type PlacedPoint,
  type PointQuery,
} from '@margay/sdk';
import { scopeTerm } from './document';
import { termOf } from './label-index';

/** The server's default for `index.max_terms_count` is 65,536. */
const MAX_TERMS = 50_000;
/** Well under the 1,024 clauses that a query may have. */
const MAX_HINT_CLAUSES = 300;

const FIRST_INSTANT = parseTime('0001-01-01T00:00:00Z');
const LAST_INSTANT = parseTime('9999-12-31T23:59:59Z');

/** All that the index holds. */
export const EVERYTHING: PointQuery = {
  begin: FIRST_INSTANT,
  end: LAST_INSTANT,
  scopeIds: 'all',
  filters: new Map(),
};

const IS_OWN = { exists: { field: 'margay.format' } };

export function anyTerm(field: string, terms: readonly string[]): object {
  const should = Array.from(chunks(terms, MAX_TERMS), (chunk) => ({ terms: { [field]: chunk } }));
  return should.length === 0 ? { match_none: {} } : { bool: { should } };
}

/** Selects exactly those of our documents that the query asks for. */
export function ownQuery(query: PointQuery): object {
  const filter = [IS_OWN, inWindow(query)];
  if (query.scopeIds !== 'all') filter.push(anyTerm('margay.scope', query.scopeIds.map(scopeTerm)));
  for (const [key, values] of query.filters) {
    filter.push(
      anyTerm(
        'margay.terms',
        values.map((value) => termOf([key, value])),
      ),
    );
  }
  return { bool: { filter } };
}

/**
 * Selects at least those of CloudKitty's documents that the query asks for. The server guessed the
 * types of their labels, so it cannot be trusted with more: {@link matcher} has the last word.
 */
export function foreignQuery(query: PointQuery, scopeKey: string): object {
  const wanted = [...query.filters].map(
    ([key, values]) => [key === 'type' ? key : `groupby.${key}`, values] as const,
  );
  if (query.scopeIds !== 'all') wanted.unshift([`groupby.${scopeKey}`, query.scopeIds]);
  const filter = [inWindow(query)];
  let clauses = 0;
  for (const [field, values] of wanted) {
    const fits = clauses + values.length < MAX_HINT_CLAUSES;
    if (!fits || !/^(groupby\.)?\w+$/.test(field) || !values.every(isPlainText)) continue;
    clauses += values.length + 1;
    filter.push(mayHold(field, values));
  }
  return { bool: { filter, must_not: IS_OWN } };
}

export function matcher(query: PointQuery): (placed: PlacedPoint) => boolean {
  const scopes = query.scopeIds === 'all' ? undefined : new Set<string | null>(query.scopeIds);
  const filters = [...query.filters].map(([key, values]) => [key, new Set<string | null>(values)] as const);
  return ({ scopeId, type, point }) =>
    (scopes?.has(scopeId) ?? true) &&
    filters.every(([key, values]) => values.has(groupValue(type, point.series, key)));
}

function inWindow({ begin, end }: PointQuery): object {
  const time = (instant: number): string =>
    formatTime(Math.min(Math.max(instant, FIRST_INSTANT), LAST_INSTANT));
  return { range: { start: { gte: time(begin), lt: time(end) } } };
}

/** Short text that no server stores as a number or a boolean. */
function isPlainText(value: string): boolean {
  return /^[\w.:@/ -]{1,64}$/.test(value) && !/^(true|false)$/i.test(value) && !tryDecimal(value);
}

/** Works on keyword and on analysed fields, and lets pass a document in which the field is not indexed. */
function mayHold(field: string, values: readonly string[]): object {
  const matches = values.map((query) => ({
    match: { [field]: { query, operator: 'and', zero_terms_query: 'all', lenient: true } },
  }));
  return { bool: { should: [...matches, { bool: { must_not: { exists: { field } } } }] } };
}
