import { Pacer } from '@margay/sdk';
import { textCell } from '../../charges/export/layout';
import type { CostRow } from './costs';

const FIGURES = ['cost', 'previous_cost', 'usage_change', 'price_change'] as const;

/** A key that has names gets a column for them. Each type gets a column for its quantity. */
export async function costsCsv(
  keys: readonly string[],
  rows: readonly CostRow[],
  currency: string,
): Promise<string> {
  const named = keys.map((_key, index) => rows.some(({ names }) => names[index] !== null));
  const units = new Map(rows.flatMap(({ quantities }) => quantities.map(({ type, unit }) => [type, unit])));
  const types = [...units.keys()].sort();
  const header = [
    ...keys.flatMap((key, index) => (named[index] ? [key, `${key} name`] : [key])),
    'currency',
    ...FIGURES,
    ...types.map((type) => `${type} (${units.get(type)})`),
  ];
  const lines = await new Pacer().map(rows, (row) => [
    ...row.group
      .flatMap((value, index) => (named[index] ? [value, row.names[index]] : [value]))
      .map(textCell),
    textCell(currency),
    ...FIGURES.map((figure) => row[figure].toFixed()),
    ...types.map((wanted) => row.quantities.find(({ type }) => type === wanted)?.qty.toFixed() ?? ''),
  ]);
  return [header.map(textCell), ...lines].map((cells) => `${cells.join()}\r\n`).join('');
}
