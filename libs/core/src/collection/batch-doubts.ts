import { faultOfDoubt, type Doubt, type Period } from '@margay/sdk';
import { hullOf, overlaps } from '../common/periods';
import { HOST, type FiledDoubt } from '../notices/notice';
import type { RoutedMetric } from './collector-routing';
import type { SkippedValue } from './column-builder';

/** Gathers the doubts about one batch, each fitted to its scopes and to whole periods. */
export class BatchDoubts {
  readonly all: FiledDoubt[] = [];
  private readonly asked: ReadonlySet<string>;

  constructor(
    private readonly scopeIds: readonly string[],
    private readonly periods: readonly Period[],
  ) {
    this.asked = new Set(scopeIds);
  }

  add({ collectorName, definition }: RoutedMetric, basis: 'gap' | 'collected', doubt: Doubt): void {
    const fault = faultOfDoubt(doubt);
    if (fault) throw new Error(fault);
    const { window, type = definition.type } = doubt;
    const periods = window ? this.periods.filter((period) => overlaps(period, window)) : this.periods;
    const scopeIds = doubt.scopeIds?.filter((scopeId) => this.asked.has(scopeId)) ?? this.scopeIds;
    if (periods.length === 0 || scopeIds.length === 0) return;
    this.all.push({
      ...doubt,
      origin: `collector ${collectorName}`,
      basis,
      type,
      scopeIds,
      window: hullOf(periods),
    });
  }

  addSkipped(skipped: readonly SkippedValue[]): void {
    for (const { scopeId, type, period } of skipped) {
      this.all.push({
        ...{ origin: HOST, basis: 'collected', code: 'not-a-number', subject: type, type },
        message: `The source gave NaN or infinity for '${type}'. Those values were not billed.`,
        advice: 'Mend the source or the query. The log has examples, with their labels.',
        ...{ scopeIds: [scopeId], window: period, count: 1 },
      });
    }
  }
}
