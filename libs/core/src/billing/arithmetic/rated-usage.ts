import { grouped } from '../../common/grouped';
import { HOUR } from '../../common/periods';
import { compareText } from '../../common/text-order';
import type { Ledger } from './ledger';
import { shown, sum } from './money';
import { describeSelector, type Context, type Usage } from './usage';

/** Step 1: the rated charges, by scope, type and the labels to itemize. */
export function addRatedUsage(ledger: Ledger, usage: readonly Usage[], context: Context): void {
  const { itemize, hourlyTypes } = context;
  const groups = grouped(usage, ({ scope, type, labels }) =>
    [scope, type, ...itemize.map((key) => labels.get(key) ?? '')].join('\0'),
  );
  for (const [, rows] of [...groups].sort(([a], [b]) => compareText(a, b))) {
    const [{ scope, type, labels }] = rows;
    const where = Object.fromEntries(
      itemize.flatMap((key) => (labels.get(key) ? [[key, [labels.get(key)!]]] : [])),
    );
    const groupby = [...new Set([...itemize, ...rows.flatMap((row) => [...row.labels.keys()])])];
    const price = sum(rows, (row) => row.price);
    const hourly = hourlyTypes.includes(type);
    ledger.add({
      kind: 'usage',
      description: `${context.scopeName(scope)}: ${describeSelector({ type, where })}`,
      amount: price,
      explanation: `The rated charges add up to ${ledger.text(price)}.`,
      scopes: [scope],
      type,
      quantity: shown(hourly ? sum(rows, ({ held }) => held).dividedBy(HOUR) : sum(rows, ({ qty }) => qty)),
      unit: context.unitOf(type) + (hourly ? '-hours' : ''),
      query: context.queryFor({
        scopes: [scope],
        type,
        where,
        groupby: groupby.filter((key) => !where[key]),
      }),
    });
  }
}
