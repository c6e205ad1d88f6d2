import { CALENDAR_LABELS } from '@margay/sdk';
import { suggestion } from '../../config/findings';
import type { MetricDefinition } from '../../site/site';
import { listedScopes, type Terms } from './account';
import type { Remark } from './check-terms';
import type { Claims } from './claims';

/** Scopes that the attributes of today put into two accounts, of which one `matters`. */
export function contestedScopes(claims: Claims, matters: (account: string) => boolean): Remark[] {
  return claims
    .contested()
    .filter((scope) => claims.claimantsOf(scope).some(matters))
    .map((scope) => {
      const [first, second] = claims.claimantsOf(scope) as [string, string];
      return { path: ['accounts', second], reason: `scope '${scope}' is also claimed by account '${first}'` };
    });
}

/** Names that may be misspelt. They are no faults, since usage can be pushed, and scopes can be yet to come. */
export function* unknownNames(
  { plans, accounts }: Terms,
  claims: Claims,
  site: { metrics: readonly MetricDefinition[]; scopeKey: string; scopes: ReadonlySet<string> },
): Generator<Remark> {
  const labels = new Map<string, string[]>();
  for (const { type, groupby, metadata } of site.metrics)
    labels.set(type, [...(labels.get(type) ?? [site.scopeKey, ...CALENDAR_LABELS]), ...groupby, ...metadata]);
  function* check(
    path: Remark['path'],
    types: readonly string[] = [],
    used: readonly string[] = [],
  ): Generator<Remark> {
    for (const type of types) {
      const known = labels.get(type);
      if (!known)
        yield { path, reason: `no metric has the type '${type}'${suggestion(type, labels.keys())}` };
      for (const label of used)
        if (known?.includes(label) === false)
          yield { path, reason: `${type} has no label '${label}'${suggestion(label, known)}` };
    }
  }
  for (const [name, { prices = [], limits = [], adjustments = [] }] of plans) {
    for (const [index, { type, where = {} }] of prices.entries())
      yield* check(['plans', name, 'prices', index], [type], Object.keys(where));
    for (const [index, { type, where = {}, each }] of limits.entries())
      yield* check(['plans', name, 'limits', index], [type], [each, ...Object.keys(where)]);
    for (const [index, { types }] of adjustments.entries())
      yield* check(['plans', name, 'adjustments', index], types);
  }
  for (const [id, account] of accounts) {
    for (const [index, { types }] of (account.credits ?? []).entries())
      yield* check(['accounts', id, 'credits', index], types);
    for (const [index, { types, scopes = [] }] of (account.budgets ?? []).entries()) {
      const path = ['accounts', id, 'budgets', index];
      yield* check(path, types);
      for (const scope of scopes)
        if (!claims.claimedBy(id).includes(scope))
          yield { path, reason: `scope '${scope}' is not in this account, and so counts for nothing` };
    }
    for (const scope of listedScopes(id, account))
      if (!site.scopes.has(scope))
        yield { path: ['accounts', id, 'scopes'], reason: `no scope '${scope}' is known yet` };
    if (account.match && claims.claimedBy(id).length === 0)
      yield { path: ['accounts', id, 'match'], reason: 'no scope matches yet' };
  }
}
