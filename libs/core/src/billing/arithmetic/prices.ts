import { Decimal, ONE, ZERO } from '@margay/sdk';
import { HOUR } from '../../common/periods';
import type { Price, Tier } from '../terms/plan';
import type { Ledger } from './ledger';
import { shown, sum } from './money';
import { describeSelector, type Context, type Usage } from './usage';

/** Step 2: prices the pooled quantity of the usage that `price` selects, with a line for each tier. */
export function addPricedUsage(
  ledger: Ledger,
  price: Price,
  usage: readonly Usage[],
  context: Context,
): void {
  const { type, where, per, tiers, round_up_to } = price;
  // Quantities stay multiplied by `scale` until a line is made, so that no third of a unit spoils a tie.
  const scale = scaleOf(price, context.monthSeconds);
  const used = sum(usage, ({ qty, held }) => (per ? held : qty));
  const pooled = round_up_to ? used.toNearest(round_up_to.times(scale), Decimal.ROUND_CEIL) : used;
  const last = tiers.findIndex(({ up_to }) => !up_to || pooled.lessThanOrEqualTo(up_to.times(scale)));

  const unit = context.unitOf(type) + (per ? `-${per}s` : '');
  const text = (quantity: Decimal) => shown(quantity.dividedBy(scale)).toFixed();
  const origin =
    `${text(used)} ${unit} in all` +
    (per === 'month' ? `, for a month of ${shown(scale.dividedBy(HOUR)).toFixed()} hours` : '') +
    (pooled.equals(used) ? '' : `, rounded up to ${text(pooled)}`);
  const scopes = [...new Set(usage.map(({ scope }) => scope))].sort();
  const query = scopes.length > 0 ? context.queryFor({ scopes, type, where }) : undefined;

  for (let index = price.mode === 'volume' ? last : 0; index <= last; index++) {
    const { up_to, price: unitPrice = ZERO, fee = ZERO } = tiers[index]!;
    if (usage.length === 0 && fee.isZero()) continue;
    const floor = price.mode === 'volume' ? ZERO : (tiers[index - 1]?.up_to ?? ZERO);
    const part = (index === last ? pooled : up_to!.times(scale)).minus(floor.times(scale));
    ledger.add({
      kind: 'usage',
      description: describeSelector(price) + describeTier(tiers, index),
      amount: part.times(unitPrice).dividedBy(scale).plus(fee),
      explanation: `${text(part)} x ${unitPrice.toFixed()}${fee.isZero() ? '' : ` + a fee of ${ledger.text(fee)}`}; ${origin}.`,
      scopes,
      type,
      quantity: shown(part.dividedBy(scale)),
      unit,
      unit_price: unitPrice,
      query,
    });
  }
}

function scaleOf({ per, hours_per_month }: Price, monthSeconds: number): Decimal {
  if (per === 'month') return hours_per_month?.times(HOUR) ?? new Decimal(monthSeconds);
  return per ? new Decimal(per === 'day' ? 24 * HOUR : HOUR) : ONE;
}

function describeTier(tiers: readonly Tier[], index: number): string {
  const [floor, ceiling] = [tiers[index - 1]?.up_to?.toFixed(), tiers[index]?.up_to?.toFixed()];
  const bounds = [floor && `above ${floor}`, ceiling && `up to ${ceiling}`].filter(Boolean);
  return bounds.length > 0 ? `, ${bounds.join(' ')}` : '';
}
