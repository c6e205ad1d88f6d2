import type { MeasureSeries, Period } from '@margay/sdk';
import type { Described } from './cluster/labeller';
import type { Layout } from './metrics';

/** Amount times seconds, for each period. Whole numbers add up alike in any order, and so in any batch. */
export type Totals = (bigint | undefined)[];

interface Row {
  readonly scopeId: string;
  readonly values: readonly string[];
  readonly totals: Totals;
}

/** More than the host keeps, so that its rounding is the only one that shows. */
const PLACES = 24;
const SHIFT = 10n ** BigInt(PLACES);

/** Adds up what is held over time, by scope and labels. */
export class Ledger {
  private readonly rows = new Map<string, Row>();
  private readonly length: number;

  constructor(
    private readonly layout: Layout,
    private readonly periods: readonly Period[],
  ) {
    this.length = periods[0]!.end - periods[0]!.begin;
  }

  /** The totals of one point. Those of different `share`s are kept apart, for {@link takeSurplus}. */
  totalsOf(scopeId: string, described: Described, share = ''): Totals {
    const values = this.layout.sources.map(({ from, label }) => described[from]?.[label] ?? '');
    return this.rowOf(scopeId, values, share).totals;
  }

  /** Adds an amount that is held throughout `span`. */
  addSteady(totals: Totals, span: Period, amount: number): void {
    for (const [index, { begin, end }] of this.partsOf(span))
      totals[index] = (totals[index] ?? 0n) + BigInt(amount) * BigInt(end - begin);
  }

  /** The pieces of `span` by the index of their period. */
  *partsOf({ begin, end }: Period): Generator<[number, Period]> {
    const first = Math.floor((begin - this.periods[0]!.begin) / this.length);
    for (let index = first, from = begin; from < end; index++) {
      const to = Math.min(end, this.periods[index]!.end);
      yield [index, { begin: from, end: to }];
      from = to;
    }
  }

  /** Takes over all of another ledger's totals. */
  take(other: Ledger): void {
    for (const [key, row] of other.rows) {
      const own = this.rows.get(key);
      if (own) addTo(own.totals, row.totals, () => true);
      else this.rows.set(key, row);
    }
  }

  /** Takes over the totals that are above zero, and joins their shares. */
  takeSurplus(other: Ledger): void {
    for (const { scopeId, values, totals } of other.rows.values())
      addTo(this.rowOf(scopeId, values, '').totals, totals, (total) => total > 0n);
  }

  /** The mean over each period, where `unit` is the amount of one. */
  means(unit: number): MeasureSeries[] {
    const { groupby, metadata } = this.layout;
    const divisor = BigInt(unit) * BigInt(this.length);
    const meanOf = (total: bigint): string => {
      const digits = ((total * SHIFT) / divisor).toString().padStart(PLACES + 1, '0');
      return `${digits.slice(0, -PLACES)}.${digits.slice(-PLACES)}`.replace(/\.?0*$/, '');
    };
    return [...this.rows.values()]
      .filter(({ totals }) => totals.some(Boolean))
      .map(({ scopeId, values, totals }) => ({
        scopeId,
        groupby: Object.fromEntries(groupby.map((name, index) => [name, values[index]])),
        metadata: Object.fromEntries(metadata.map((name, index) => [name, values[groupby.length + index]])),
        values: this.periods.map((_, index) => (totals[index] ? meanOf(totals[index]) : undefined)),
      }));
  }

  private rowOf(scopeId: string, values: readonly string[], share: string): Row {
    const key = JSON.stringify([scopeId, share, values]);
    let row = this.rows.get(key);
    if (!row) this.rows.set(key, (row = { scopeId, values, totals: [] }));
    return row;
  }
}

function addTo(totals: Totals, more: Totals, counts: (total: bigint) => boolean): void {
  more.forEach((total, index) => {
    if (total && counts(total)) totals[index] = (totals[index] ?? 0n) + total;
  });
}
