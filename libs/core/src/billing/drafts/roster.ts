import { grouped } from '../../common/grouped';
import type { Month } from '../../common/months';
import { claimsIn, type Books } from '../records/books';
import type { ClosureTable } from '../records/closure-table';
import type { Ids } from '../records/sql';

/** Each account's scopes in a month. */
export interface Roster {
  readonly members: ReadonlyMap<string, readonly string[]>;
  /** The scopes that were billed for the month, and so stay in their account whatever their attributes become. */
  readonly billed: ReadonlyMap<string, string>;
}

/** For all accounts, `present` names the scopes that may be accounts of their own. */
export async function readRoster(
  table: ClosureTable,
  books: Books,
  month: Month,
  accounts: Ids,
  present: Iterable<string> = [],
): Promise<Roster> {
  const claims = claimsIn(books, month);
  const ids = accounts === 'all' ? [...books.history.at(month).accounts.keys()] : accounts;
  const scopes = new Set<string>();
  for (const id of ids)
    for (const scope of claims.claimedBy(id).concat(claims.namesakeOf(id))) scopes.add(scope);
  const billed = new Map<string, string>();
  if (books.calendar.closed.includes(month)) {
    for (const [scope, id] of await table.members(month, 'account', accounts)) billed.set(scope, id);
    if (accounts !== 'all')
      for (const [scope, id] of await table.members(month, 'scope_id', [...scopes])) billed.set(scope, id);
  }
  for (const more of [billed.keys(), present]) for (const scope of more) scopes.add(scope);
  const found = grouped(scopes, (scope) => billed.get(scope) ?? claims.accountOf(scope));
  const wanted =
    accounts === 'all'
      ? new Set([...ids, ...found.keys(), ...(await table.stamps(month, 'all')).keys()])
      : ids;
  return { members: new Map([...wanted].sort().map((id) => [id, found.get(id)?.sort() ?? []])), billed };
}
