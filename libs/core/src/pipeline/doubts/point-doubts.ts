import type { Column, DataPoint, Doubt, Period, ScopedFrame } from '@margay/sdk';
import { HOST, type Basis, type FiledDoubt } from '../../notices/notice';
import type { PlanPrices } from '../../site/billing-facts';

export const UNPRICED = 'unpriced-usage';

type Words = Pick<Doubt, 'code' | 'message' | 'advice'>;

/** Counts points by type, scope and period. Periods in a row with the same count share one doubt. */
export class PointDoubts {
  readonly all: FiledDoubt[] = [];
  private readonly latest = new Map<string, { index: number; each: number }>();

  constructor(
    private readonly basis: Basis,
    private readonly wordsFor: (type: string) => Words,
  ) {}

  add(type: string, scopeId: string, period: Period, count: number): void {
    if (count === 0) return;
    const { index, each } = this.latest.get(type) ?? {};
    const last = this.all[index ?? -1];
    if (last && each === count && last.scopeIds?.[0] === scopeId && last.window?.end === period.begin) {
      this.all[index!] = { ...last, window: { ...last.window, end: period.end }, count: last.count! + count };
      return;
    }
    this.latest.set(type, { index: this.all.length, each: count });
    const extent = { subject: type, type, scopeIds: [scopeId], window: period, count };
    this.all.push({ ...this.wordsFor(type), origin: HOST, basis: this.basis, ...extent });
  }
}

export function unpricedWords(type: string): Words {
  return {
    code: UNPRICED,
    message: `Usage of '${type}' has no price: no rule covers it, so it was stored at zero.`,
    advice:
      "'margay unpriced --month MONTH' lists it. Give it a price, or 0 if it is free, with 'margay rates apply CARD --from TIME --force --reprocess'.",
  };
}

/** Whether {@link ratedDoubts} may find something in it. */
export function isDoubtful({ runs }: Column): boolean {
  return runs.some(({ qty, provenance }) => qty.startsWith('-') || provenance?.pricing === 'unpriced');
}

/** What is doubtful about rated points. */
export function ratedDoubts(
  frames: readonly ScopedFrame[],
  mayBeFree: (type: string) => boolean,
  hasPlanPrice: PlanPrices,
): FiledDoubt[] {
  const negative = new PointDoubts('rated', (type) => ({
    code: 'negative-quantity',
    message: `The source gave negative quantities of '${type}', which were rated as they are.`,
    advice:
      'If it is a counter that was reset, set counter: true in its extra_args and reprocess. If they are credits, accept this.',
  }));
  const unpriced = new PointDoubts('rated', unpricedWords);
  for (const { scopeId, frame } of frames) {
    if (scopeId === null) continue;
    for (const [type, points] of frame.entries()) {
      let [belowZero, withoutPrice] = [0, 0];
      for (const point of points) {
        if (point.qty.isNegative() && wasCollectedNegative(point)) belowZero++;
        if (
          point.provenance?.pricing === 'unpriced' &&
          !hasPlanPrice(scopeId, type, point.series, frame.period.begin)
        )
          withoutPrice++;
      }
      negative.add(type, scopeId, frame.period, belowZero);
      if (withoutPrice > 0 && !mayBeFree(type)) unpriced.add(type, scopeId, frame.period, withoutPrice);
    }
  }
  return [...negative.all, ...unpriced.all];
}

/** A pushed credit, or a discount that a module adds, is meant to be negative. */
function wasCollectedNegative({ qty, provenance }: DataPoint): boolean {
  const originals = provenance?.before ?? [{ origin: provenance?.origin ?? 'collected', qty }];
  return originals.some((original) => original.origin === 'collected' && original.qty.lt(0));
}
