import { formatTime } from '@margay/sdk';
import { compareText } from '../../common/text-order';
import type { Month } from '../../common/months';
import type { Settings } from '../../config/settings';
import type { Settlement } from '../arithmetic/settle';
import type { Books } from '../records/books';
import type { Statement } from '../records/statement';
import type { Assessment } from './assessor';

/** Gives the draft statements of a month. */
export function composer(
  { billing, export: { provider } }: Settings,
  { calendar, descriptions }: Books,
  month: Month,
) {
  const { begin, end } = calendar.boundsOf(month);
  const lines = (text?: string) => text?.replace(/\s*\|\s*/g, '\n') ?? null;
  const issuer = {
    name: billing.issuer ?? provider,
    address: lines(billing.issuer_address),
    payment_details: lines(billing.payment_details),
  };
  const span = { begin: formatTime(begin), end: formatTime(end), timezone: calendar.timeZone };
  return (
    { id, terms, scopes }: Assessment,
    settlement: Settlement,
    { obstacles, warnings }: Pick<Statement, 'obstacles' | 'warnings'>,
  ): Statement => ({
    account: id,
    ...terms.party,
    month,
    status: 'draft',
    number: null,
    issued_on: null,
    due_on: null,
    complete: obstacles.length === 0,
    obstacles,
    warnings,
    ...span,
    currency: terms.currency,
    digits: Number(terms.digits),
    issuer,
    plan: terms.planName,
    scopes: scopes
      .map(({ scope }) => ({ id: scope, name: descriptions.get(scope)?.name ?? null }))
      .sort((a, b) => compareText(a.id, b.id)),
    ...settlement,
  });
}
