import {
  clipRun,
  checkGroupCount,
  fromUnits,
  toUnits,
  unitsOf,
  type Instant,
  type Pacer,
  type Period,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import type { DayReader } from './day-reader';
import { unpackRuns } from './runs';
import { decodeTerm } from './terms';

type Sums = { qty: bigint; price: bigint; count: number };

/** Sums runs, for what is finer than a day and so hidden from the database. */
export class RunTotals {
  private readonly groups = new Map<string, { group: Total['group']; byBegin: Map<Instant, Sums> }>();
  private size = 0;

  constructor(private readonly query: TotalQuery) {}

  /** `reader` gives the terms of the query's keys. */
  async addWindow(reader: DayReader, window: Period): Promise<void> {
    const { groupby, byPeriod } = this.query;
    const terms = groupby.map((_, i) => `g${i}` as const);
    for (const day of (await reader.days(window)).keys()) {
      for await (const rows of reader.pages(day)) {
        await reader.pacer.map(rows, (row) => {
          const byBegin = this.groupOf(terms.map((term) => decodeTerm(row[term])));
          for (const stored of unpackRuns(row.packed, day)) {
            const run = clipRun(stored, window);
            if (!run) continue;
            const { begin, seconds, count } = run;
            const [qty, price] = [unitsOf(run.qty), unitsOf(run.price)];
            if (!byPeriod) this.add(byBegin, 0, qty * BigInt(count), price * BigInt(count), count);
            else
              for (let index = 0; index < count; index++)
                this.add(byBegin, begin + index * seconds, qty, price, 1);
          }
        });
      }
    }
  }

  addTotal({ group, begin = 0, qty, price, count }: Total): void {
    this.add(this.groupOf(group), begin, toUnits(qty), toUnits(price), count);
  }

  async totals(pacer: Pacer): Promise<Total[]> {
    const totals: Total[] = [];
    for (const { group, byBegin } of this.groups.values()) {
      for (const [begin, { qty, price, count }] of byBegin) {
        const total = { group, qty: fromUnits(qty), price: fromUnits(price), count };
        totals.push(this.query.byPeriod ? { ...total, begin } : total);
      }
      if (pacer.due) await pacer.pause();
    }
    return totals;
  }

  private groupOf(group: Total['group']): Map<Instant, Sums> {
    const key = JSON.stringify(group);
    if (!this.groups.has(key)) this.groups.set(key, { group, byBegin: new Map() });
    return this.groups.get(key)!.byBegin;
  }

  private add(byBegin: Map<Instant, Sums>, begin: Instant, qty: bigint, price: bigint, count: number): void {
    const sums = byBegin.get(begin);
    if (!sums) {
      checkGroupCount(++this.size, this.query.maxGroups);
      byBegin.set(begin, { qty, price, count });
      return;
    }
    sums.qty += qty;
    sums.price += price;
    sums.count += count;
  }
}
