import { ConflictError } from '@margay/sdk';
import type { Month } from '../../common/months';
import { compareText } from '../../common/text-order';
import { examples } from '../../common/wording';
import { claimsIn, type Books } from '../records/books';
import type { ClosureTable } from '../records/closure-table';
import type { Terms } from '../terms/account';
import { DEFAULT_PLAN, resolvePlan } from '../terms/plan';
import { isSame } from '../terms/terms-history';

/** Throws if the terms of `after` differ from those of `before` for an account and month that is closed. */
export async function checkClosedTerms(
  table: ClosureTable,
  before: Books,
  after: Books,
  from: Month,
): Promise<void> {
  for (const month of before.calendar.closed.filter((closed) => closed >= from).reverse()) {
    const [old, next] = [before.history.at(month), after.history.at(month)];
    const [oldClaims, nextClaims] = [claimsIn(before, month), claimsIn(after, month)];
    const closed = [...(await table.stamps(month, 'all')).keys()];
    // A share depends on what every account costs.
    const ids =
      oldClaims.shared || nextClaims.shared
        ? [...closed, ...old.accounts.keys(), ...next.accounts.keys()]
        : closed;
    const touched = new Set(ids.filter((id) => !isSame(termsOf(old, id), termsOf(next, id))));
    for (const [scope, id] of await table.members(month, 'account', 'all')) {
      if (!isSame(oldClaims.claimantsOf(scope), nextClaims.claimantsOf(scope))) touched.add(id);
    }
    if (touched.size === 0) continue;
    throw new ConflictError(
      `${month} is closed, so the terms of ${examples([...touched])} cannot change for it. Choose a later month.`,
    );
  }
}

/** Budgets bill nothing, and so may change. */
function termsOf({ plans, accounts }: Terms, id: string): unknown {
  const account = accounts.get(id);
  const plan = Object.entries(resolvePlan(plans, account?.plan ?? DEFAULT_PLAN)).sort(([a], [b]) =>
    compareText(a, b),
  );
  return [account && { ...account, budgets: undefined }, plan];
}
