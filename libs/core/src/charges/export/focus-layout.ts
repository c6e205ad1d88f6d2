import {
  AMOUNT_PLACES,
  CALENDAR_LABELS,
  canonicalLabels,
  formatTime,
  labelText,
  monthOf,
  type Decimal,
  type Labels,
  type Period,
} from '@margay/sdk';
import type { ExportOptions } from '../../config/export-options';
import { perSeries, textCell, type Layout } from './layout';

const HOUR = 3600;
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
  const resourceOf = (desc: Labels) => labelText(desc[options.resource_label]);
  const tail = perSeries(({ desc }) => {
    const id = resourceOf(desc);
    const name = id && labelText(desc.display_name ?? desc.name);
    return [id, name, labelText(desc.project_name), tags(desc)].map(textCell).join();
  });
  return {
    header: `${COLUMNS.join()}\r\n`,
    lines(scopeId, period, type) {
      const month = monthOf(period.begin);
      const times = [month.begin, month.end, period.begin, period.end].map(formatTime);
      const name = type || 'Other';
      const charge = ['Usage', null, 'Usage-Based', descriptions.get(type) ?? name];
      const category = categories.get(type) ?? 'Other';
      const service = [provider, provider, provider, null, category, `Other (${category})`, name];
      const head = [scopeId || NO_ACCOUNT, currency, ...times, ...charge, ...service].map(textCell).join();
      const typeCell = textCell(name);
      const isCounted = options.counted_types.includes(type);
      return ({ qty, price, series }) => {
        const cost = decimalCell(price);
        const unit = series.unit || 'Units';
        const usage = isCounted
          ? `${decimalCell(qty)},${textCell(unit)}`
          : `${decimalCell(inHours(qty, period))},${textCell(`${unit}-Hours`)}`;
        const resourceType = resourceOf(series.desc) ? typeCell : '';
        return `${head},${cost},${cost},${cost},${cost},${usage},${usage},${resourceType},${tail(series)}\r\n`;
      };
    },
  };
}

/** Always with a point, so that a reader that guesses types takes the column for a decimal. */
export function decimalCell(value: Decimal): string {
  return value.isInteger() ? value.toFixed(1) : value.toFixed();
}

function inHours(qty: Decimal, { begin, end }: Period): Decimal {
  if (end - begin === HOUR) return qty;
  return qty
    .times(end - begin)
    .dividedBy(HOUR)
    .toDecimalPlaces(AMOUNT_PLACES);
}

function tags(desc: Labels): string | null {
  const kept = Object.entries(desc).filter(([name, value]) => labelText(value) && !CALENDAR.has(name));
  return kept.length > 0 ? canonicalLabels(Object.fromEntries(kept)) : null;
}
