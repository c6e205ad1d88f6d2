import { Decimal, ZERO } from '@margay/sdk';
import { finishCharges, ownCharges } from '../arithmetic/assess';
import type { Ledger } from '../arithmetic/ledger';
import { round, sum } from '../arithmetic/money';
import { isSelected, type Context, type Usage } from '../arithmetic/usage';
import type { AccountTerms } from '../records/closure';
import type { Budget } from '../terms/account';

/** An account's month as it stands, as it stood on some day, or as it may end. */
export interface Scenario {
  readonly terms: AccountTerms;
  readonly monthSeconds: number;
  readonly usage: readonly Usage[];
  /** Of the shared accounts' cost. */
  readonly share: Decimal;
  /** After step 7, if it is at hand. */
  readonly ledger?: Ledger;
}

/**
 * What counts against a budget: the amount after step 7. Fees, the minimum and shares belong to no type or
 * scope, and so count only for a budget of the whole account.
 */
export function spendOf({ scopes, types }: Pick<Budget, 'scopes' | 'types'>, scenario: Scenario): Decimal {
  const ledger = ledgerOf(scenario);
  if (!scopes) return ledger.amountOf(types);
  const chosen = new Set(scopes);
  const [part, whole] = [weights(scenario, (scope) => chosen.has(scope)), weights(scenario, () => true)];
  const amounts = [...ledger.byType].map(([type, amount]) => {
    const all = whole.get(type) ?? ZERO;
    if (all.isZero() || types?.includes(type) === false) return ZERO;
    return amount.times(part.get(type) ?? ZERO).dividedBy(all);
  });
  return round(
    sum(amounts, (amount) => amount),
    ledger.digits,
  );
}

/** A shared account pays nothing, so its budget watches what it passes on. */
function ledgerOf(scenario: Scenario): Ledger {
  const { terms, usage, share, ledger: known } = scenario;
  if (known && !terms.shared) return known;
  const ledger = ownCharges(terms.plan, usage, Number(terms.digits), contextOf(scenario));
  if (terms.shared) return ledger;
  ledger.add({ kind: 'share', description: '', explanation: '', amount: share });
  finishCharges(ledger, terms.plan);
  return ledger;
}

/** What some scopes cost, by type, after step 3. A pooled price is divided by quantity. */
function weights(scenario: Scenario, isChosen: (scope: string) => boolean): Map<string, Decimal> {
  const { terms, usage } = scenario;
  const { prices = [], limits } = terms.plan;
  const [digits, context] = [Number(terms.digits), contextOf(scenario)];
  const rated = usage.filter((row) => isChosen(row.scope) && !prices.some((price) => isSelected(price, row)));
  const amounts = new Map(ownCharges({ limits }, rated, digits, context).byType);
  for (const price of prices) {
    const pool = usage.filter((row) => isSelected(price, row));
    const quantityOf = ({ qty, held }: Usage) => (price.per ? held : qty);
    const all = sum(pool, quantityOf);
    if (all.isZero()) continue;
    const own = sum(pool, (row) => (isChosen(row.scope) ? quantityOf(row) : ZERO));
    const cost = ownCharges({ prices: [price] }, pool, digits, context).total;
    amounts.set(
      price.type,
      cost
        .times(own)
        .dividedBy(all)
        .plus(amounts.get(price.type) ?? ZERO),
    );
  }
  return amounts;
}

/** Nobody reads these lines, so they need no words. */
function contextOf({ terms: { itemize }, monthSeconds }: Scenario): Context {
  return {
    monthSeconds,
    itemize,
    hourlyTypes: [],
    scopeName: () => '',
    unitOf: () => '',
    queryFor: () => '',
  };
}
