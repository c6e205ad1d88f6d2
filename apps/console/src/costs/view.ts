import { readsEverything, type Identity } from '../session/identity';
import { withParameters } from '../session/location';
import { monthOf, parseTime, spanQuery, type Span } from '../values/time';

/** The grouping under which charges are listed one by one. */
export const UNGROUPED = '*';

export const ACCOUNT = 'billing_account';

/** What the Costs page shows. All of it stands in the address. */
export interface View {
  readonly span: Span;
  readonly filter: readonly string[];
  readonly groupby: string;
  /** A second grouping, for the table. */
  readonly thenby?: string;
}

/** The window that an address gives, if any. A missing end is that of the other's month. It may be empty or not a time. */
export function spanIn(address: URLSearchParams): Span | undefined {
  const [begin, end] = ['begin', 'end']
    .map((name) => address.get(name) || undefined)
    .map((text) => (text === undefined ? text : parseTime(text)));
  if (begin === undefined && end === undefined) return undefined;
  const month = monthOf(begin ?? Number(end) - 1);
  return { begin: begin ?? month.begin, end: end ?? month.end };
}

export function viewIn(address: URLSearchParams, span: Span, identity: Identity): View {
  return {
    span,
    filter: address.getAll('filter'),
    groupby: address.get('groupby') || (readsEverything(identity) ? identity.scope_key : 'type'),
    thenby: address.get('thenby') || undefined,
  };
}

export function splitPair(pair: string): [key: string, value: string] {
  const colon = pair.indexOf(':');
  return [pair.slice(0, colon), pair.slice(colon + 1)];
}

/** The API divides a filter at its first colon, and has no way to ask for a label's absence. */
export function pairOf(key: string, value: string | null): string | undefined {
  return value === null || key === '' || key.includes(':') ? undefined : `${key}:${value}`;
}

/** The address of another view, from its first page. */
export function hrefOf(view: View): string {
  const { span, filter, groupby, thenby } = view;
  return withParameters({
    ...spanQuery(span),
    groupby,
    thenby,
    filter,
    search: undefined,
    offset: undefined,
    charge: undefined,
    label: undefined,
  });
}
