import { formatTime, InvalidInputError, ONE, ZERO } from '@margay/sdk';
import { decimalCell } from '../../charges/export/focus-layout';
import { textCell } from '../../charges/export/layout';
import type { ExportOptions } from '../../config/export-options';
import type { Line } from '../arithmetic/line';
import type { Calendar } from '../records/calendar';
import type { Statement } from '../records/statement';
import type { StatementLayout } from './layout';

const CHARGES: Record<Line['kind'], [category: string, frequency: string]> = {
  usage: ['Usage', 'Usage-Based'],
  limit: ['Adjustment', 'Usage-Based'],
  fee: ['Purchase', 'Recurring'],
  share: ['Adjustment', 'Usage-Based'],
  adjustment: ['Adjustment', 'Usage-Based'],
  minimum: ['Adjustment', 'Recurring'],
  correction: ['Adjustment', 'One-Time'],
  credit: ['Credit', 'One-Time'],
  tax: ['Tax', 'Usage-Based'],
};

const COLUMNS = [
  ['BillingAccountId', 'BillingAccountName', 'BillingCurrency', 'BillingPeriodStart', 'BillingPeriodEnd'],
  ['ProviderName', 'PublisherName', 'InvoiceIssuerName', 'InvoiceId'],
  ['SubAccountId', 'SubAccountName', 'ChargePeriodStart', 'ChargePeriodEnd'],
  ['ChargeCategory', 'ChargeFrequency', 'ChargeClass', 'ChargeDescription'],
  ['ServiceCategory', 'ServiceSubcategory', 'ServiceName'],
  ['BilledCost', 'EffectiveCost', 'ContractedCost', 'ListCost'],
  ['PricingQuantity', 'PricingUnit', 'ConsumedQuantity', 'ConsumedUnit', 'x_LineKind'],
].flat();

/** Final statements as FOCUS 1.2, with a row for each line. */
export function focusLayout({ service_categories }: ExportOptions, calendar: Calendar): StatementLayout {
  const periodOf = ({ begin, end }: Statement, { month }: Line) => {
    const corrected = month === undefined ? undefined : calendar.boundsOf(month);
    return corrected ? [corrected.begin, corrected.end].map(formatTime) : [begin, end];
  };
  return {
    header: `${COLUMNS.join()}\r\n`,
    rows(statement) {
      const { account, name, currency, begin, end, issuer, number } = statement;
      if (!/^[A-Z]{3}$/.test(currency))
        throw new InvalidInputError(
          `FOCUS takes national currencies only, and statement ${number} is in ${currency}.`,
        );
      const head = [account, name, currency, begin, end, issuer.name, issuer.name, issuer.name, number];
      const names = new Map(statement.scopes.map(({ id, name }) => [id, name]));
      const lines = statement.lines.length > 0 ? statement.lines : [NOTHING];
      const rows = lines.map((line) => {
        // A line that pools several scopes belongs to the account as a whole.
        const scope = line.scopes?.length === 1 ? line.scopes[0] : undefined;
        const category = service_categories.get(line.type ?? '') ?? 'Other';
        const texts = [
          ...[...head, scope, scope && (names.get(scope) ?? scope), ...periodOf(statement, line)],
          ...[...CHARGES[line.kind], line.kind === 'correction' ? 'Correction' : null, line.description],
          ...[category, `Other (${category})`, line.type || 'Billing'],
        ];
        const cost = decimalCell(line.amount);
        const used =
          line.kind === 'usage'
            ? [decimalCell(line.quantity ?? ZERO), textCell(line.unit || 'Units')]
            : ['', ''];
        const priced = line.kind === 'fee' ? [decimalCell(ONE), 'Months'] : used;
        return [...texts.map(textCell), cost, cost, cost, cost, ...priced, ...used, line.kind];
      });
      return rows.map((cells) => `${cells.join()}\r\n`).join('');
    },
  };
}

/** Stands for a statement without lines, so that no number is missing from the file. */
const NOTHING: Line = { kind: 'adjustment', description: 'No charges', amount: ZERO, explanation: '' };
