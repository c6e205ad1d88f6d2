import type { Month } from '../../common/months';
import type { Settings } from '../../config/settings';
import type { Books } from '../records/books';
import type { AccountTerms, Closure } from '../records/closure';
import { DEFAULT_PLAN, resolvePlan, type Plan } from '../terms/plan';

// The currencies of ISO 4217 whose minor unit is not 2, by that unit.
const MINOR_UNITS = new Map([
  [0, 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF'],
  [3, 'BHD IQD JOD KWD LYD OMR TND'],
  [4, 'CLF UYW'],
]);

export function currencyOf({ billing, export: fallback }: Pick<Settings, 'billing' | 'export'>): {
  currency: string;
  digits: number;
} {
  const currency = billing.currency ?? fallback.currency;
  const [standard = 2] = [...MINOR_UNITS].find(([, codes]) => codes.split(' ').includes(currency)) ?? [];
  return { currency, digits: billing.digits ?? standard };
}

/** Gives each account's terms for a month that it has not closed. */
export function termsFinder(
  settings: Settings,
  { history, descriptions }: Books,
  month: Month,
): (id: string) => AccountTerms {
  const { plans, accounts } = history.at(month);
  const common = { ...currencyOf(settings), itemize: settings.billing.itemize };
  const resolved = new Map<string, Plan>();
  return (id) => {
    const {
      name,
      address = null,
      email = null,
      reference = null,
      plan = DEFAULT_PLAN,
      shared = false,
      scopes,
      match,
    } = accounts.get(id) ?? {};
    if (!resolved.has(plan)) resolved.set(plan, resolvePlan(plans, plan));
    const scopeName = scopes || match ? undefined : descriptions.get(id)?.name;
    const party = { name: name ?? scopeName ?? id, address, email, reference };
    return { party, planName: plan, plan: resolved.get(plan)!, listed: accounts.has(id), shared, ...common };
  };
}

/** For an account with nothing to bill. If it has left the billing file, its corrections go under its last name and taxes. */
export function termsIfGone(terms: AccountTerms, last: Closure | undefined): AccountTerms {
  if (!(last?.terms.listed || last?.terms.gone)) return terms;
  const { party, plan } = last.terms;
  return { ...terms, party, plan: { ...terms.plan, taxes: plan.taxes }, gone: true };
}
