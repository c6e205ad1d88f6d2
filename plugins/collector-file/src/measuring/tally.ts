import { Decimal, type DecimalInput, type Instant } from '@margay/sdk';
import type { ExtraArgs } from '../options';

type Method = ExtraArgs['aggregation_method'];

/** One group's value in one period, from rows that come in any order. */
export class Tally {
  private count = 0;
  private result?: string | Decimal;
  private latest = -Infinity;
  private shares?: Decimal;

  constructor(private readonly method: Method) {}

  addReading(value: string, time: Instant): void {
    const { method, result } = this;
    if (method === 'last' && time < this.latest) return;
    this.latest = time;
    this.count++;
    if (result === undefined || method === 'last') this.result = value;
    else if (method === 'sum' || method === 'avg') this.result = new Decimal(value).plus(result);
    else if (method !== 'count' && value !== result) {
      if (compare(value, result as string) === (method === 'max' ? 1 : -1)) this.result = value;
    }
  }

  /** Parts of rows that last, and a counter's growth, always add up. */
  addShare(share: Decimal): void {
    this.shares = this.shares?.plus(share) ?? share;
  }

  /** Undefined if nothing was added. */
  value(): DecimalInput | undefined {
    const { method, result, count, shares } = this;
    if (result === undefined) return shares;
    const readings = method === 'count' ? count : method === 'avg' ? new Decimal(result).div(count) : result;
    return shares?.plus(readings) ?? readings;
  }
}

/** Rounding to doubles never swaps two values, so only those that it makes equal need decimals. */
function compare(one: string, other: string): number {
  return Math.sign(Number(one) - Number(other)) || new Decimal(one).cmp(other);
}
