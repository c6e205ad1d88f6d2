import {
  AMOUNT_PLACES,
  CALENDAR_LABELS,
  canonicalLabels,
  Decimal,
  formatTime,
  labelText,
  monthOf,
  type AmountText,
  type Labels,
} from '@margay/sdk';
import { HOUR } from '../../common/periods';
import type { ExportOptions } from '../../config/export-options';
import { textCell, type Layout } from './layout';

const NO_ACCOUNT = 'unassigned';
const CALENDAR = new Set<string>(CALENDAR_LABELS);

// In the order in which `focusLayout` joins them.
const COLUMNS = [
  [
    'BillingAccountId',
    'BillingCurrency',
    'BillingPeriodStart',
    'BillingPeriodEnd',
    'ChargePeriodStart',
    'ChargePeriodEnd',
  ],
  ['ChargeCategory', 'ChargeClass', 'ChargeFrequency', 'ChargeDescription'],
  ['ProviderName', 'PublisherName', 'InvoiceIssuerName', 'InvoiceId'],
  ['ServiceCategory', 'ServiceSubcategory', 'ServiceName'],
  ['BilledCost', 'EffectiveCost', 'ContractedCost', 'ListCost'],
  ['PricingQuantity', 'PricingUnit', 'ConsumedQuantity', 'ConsumedUnit'],
  ['ResourceType', 'ResourceId', 'ResourceName', 'BillingAccountName', 'Tags'],
].flat();

/** FOCUS 1.2 as CSV. `descriptions` holds those of the metric types. */
export function focusLayout(
  options: ExportOptions,
  descriptions: ReadonlyMap<string, string | undefined>,
): Layout {
  const { currency, provider, service_categories: categories } = options;
  return {
    header: `${COLUMNS.join()}\r\n`,
    head(scopeId, period, type) {
      const month = monthOf(period.begin);
      const times = [month.begin, month.end, period.begin, period.end].map(formatTime);
      const name = type || 'Other';
      const charge = ['Usage', null, 'Usage-Based', descriptions.get(type) ?? name];
      const category = categories.get(type) ?? 'Other';
      const service = [provider, provider, provider, null, category, `Other (${category})`, name];
      return [scopeId || NO_ACCOUNT, currency, ...times, ...charge, ...service].map(textCell).join();
    },
    tails({ type, series: { desc, unit } }) {
      const id = labelText(desc[options.resource_label]);
      const name = id && labelText(desc.display_name ?? desc.name);
      const resource = [id && (type || 'Other'), id, name, labelText(desc.project_name), tags(desc)]
        .map(textCell)
        .join();
      const isCounted = options.counted_types.includes(type);
      const unitCell = textCell(`${unit || 'Units'}${isCounted ? '' : '-Hours'}`);
      return ({ qty, price, seconds }) => {
        const cost = decimalCell(price);
        const usage = `${decimalCell(isCounted ? qty : inHours(qty, seconds))},${unitCell}`;
        return `,${cost},${cost},${cost},${cost},${usage},${usage},${resource}\r\n`;
      };
    },
  };
}

/** Always with a point, so that a reader that guesses types takes the column for a decimal. */
export function decimalCell(amount: Decimal | AmountText): string {
  const text = typeof amount === 'string' ? amount : amount.toFixed();
  return text.includes('.') ? text : `${text}.0`;
}

function inHours(qty: AmountText, seconds: number): AmountText {
  if (seconds === HOUR) return qty;
  return new Decimal(qty).times(seconds).dividedBy(HOUR).toDecimalPlaces(AMOUNT_PLACES).toFixed();
}

function tags(desc: Labels): string | null {
  const kept = Object.entries(desc).filter(([name, value]) => labelText(value) && !CALENDAR.has(name));
  return kept.length > 0 ? canonicalLabels(Object.fromEntries(kept)) : null;
}
