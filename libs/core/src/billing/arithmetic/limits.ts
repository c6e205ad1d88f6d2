import type { Decimal } from '@margay/sdk';
import { grouped } from '../../common/grouped';
import { compareText } from '../../common/text-order';
import { counted, examples } from '../../common/wording';
import type { Limit } from '../terms/plan';
import type { Ledger } from './ledger';
import { round, sum } from './money';
import { describeSelector, isSelected, type Context, type Usage } from './usage';

interface Resource {
  readonly id: string;
  readonly cost: Decimal;
  readonly used: boolean;
}

/** Step 3: bounds each resource's rated cost, with one line for each scope, limit and bound. */
export function addLimits(
  ledger: Ledger,
  limits: readonly Limit[],
  usage: readonly Usage[],
  context: Context,
): void {
  const limited = usage.filter(({ type }) => limits.some((limit) => limit.type === type));
  const groups = grouped(limited, ({ scope, type }) => `${scope}\0${type}`);
  for (const [, rows] of [...groups].sort(([a], [b]) => compareText(a, b))) {
    const [{ scope, type }] = rows;
    let exact = sum(rows, ({ price }) => price);
    for (const limit of limits) {
      const { at_most, at_least, each, where } = limit;
      const resources = resourcesOf(limit, rows);
      const bounds = [
        ['at most', at_most, resources.filter(({ cost }) => at_most?.lessThan(cost))],
        ['at least', at_least, resources.filter(({ cost, used }) => used && at_least?.greaterThan(cost))],
      ] as const;
      for (const [words, bound, past] of bounds) {
        if (!bound || past.length === 0) continue;
        const rated = sum(past, ({ cost }) => cost);
        // A difference of rounded sums, so that a capped resource costs its cap to the last digit.
        const before = round(exact, ledger.digits);
        exact = exact.minus(rated).plus(bound.times(past.length));
        ledger.add({
          kind: 'limit',
          description: `${context.scopeName(scope)}: ${describeSelector(limit)}, ${words} ${ledger.text(bound)} each`,
          amount: round(exact, ledger.digits).minus(before),
          explanation: `${counted(past.length, 'resource')} (${examples(past.map(({ id }) => id))}) rated at ${ledger.text(rated)}, and billed ${past.length} x ${ledger.text(bound)}.`,
          scopes: [scope],
          type,
          query: context.queryFor({ scopes: [scope], type, where, groupby: [each] }),
        });
      }
    }
  }
}

/** Usage that lacks the label is of no resource, and so is not bounded. */
function resourcesOf(limit: Limit, usage: readonly Usage[]): Resource[] {
  const selected = usage.filter((row) => isSelected(limit, row) && row.labels.get(limit.each));
  return [...grouped(selected, ({ labels }) => labels.get(limit.each)!)]
    .map(([id, rows]) => ({
      id,
      cost: sum(rows, ({ price }) => price),
      used: rows.some(({ qty }) => !qty.isZero()),
    }))
    .sort((a, b) => compareText(a.id, b.id));
}
