import { Decimal, type DecimalInput } from '@margay/sdk';
import type { ExtraArgs } from './options';

/** One value for the rows of a period, given oldest first. `NaN` only if no row is a number. */
export function aggregate(method: ExtraArgs['aggregation_method'], rows: readonly string[]): DecimalInput {
  const values = rows.filter((value) => value !== 'NaN');
  const last = values.at(-1);
  if (last === undefined) return 'NaN';
  if (method === 'count') return values.length;
  if (method === 'last' || values.length === 1) return last;
  const decimals = values.map((value) => new Decimal(value));
  if (method === 'max') return decimals.reduce((best, value) => (value.gt(best) ? value : best));
  if (method === 'min') return decimals.reduce((best, value) => (value.lt(best) ? value : best));
  const sum = decimals.reduce((total, value) => total.plus(value));
  return method === 'sum' ? sum : sum.div(values.length);
}
