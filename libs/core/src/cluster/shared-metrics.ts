import { Injectable } from '@nestjs/common';
import { Counters, type CounterFamily } from '../database/counters';

export type MetricKind = 'points' | 'errors';

/**
 * Counts what all processors do, in the database, so that one scrape of any process sees the whole
 * site and no count is lost when a process ends.
 */
@Injectable()
export class SharedMetrics {
  private readonly totals: Readonly<Record<MetricKind, CounterFamily>>;
  private readonly unsaved: [kind: MetricKind, label: string, amount: number][] = [];

  constructor(counters: Counters) {
    this.totals = { points: counters.family('tally:points'), errors: counters.family('tally:errors') };
  }

  add(kind: MetricKind, label: string, amount = 1): void {
    const known = this.unsaved.find((entry) => entry[0] === kind && entry[1] === label);
    if (known) known[2] += amount;
    else if (amount > 0) this.unsaved.push([kind, label, amount]);
  }

  /** What cannot be saved now is kept for the next call. */
  async save(): Promise<void> {
    for (const [kind, label, amount] of this.unsaved.splice(0)) {
      await this.totals[kind]
        .of(label)
        .add(amount)
        .catch(() => this.add(kind, label, amount));
    }
  }

  read(kind: MetricKind): Promise<[label: string, count: number][]> {
    return this.totals[kind].all();
  }
}
