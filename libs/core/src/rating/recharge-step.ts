import { DataFrame, formatTime, InvalidInputError, type DataPoint, type ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { placeOf } from '../common/frames';
import { ChargeStep, type ChargeOptions } from './charge-step';
import {
  frameOf,
  identityOf,
  inFixedOrder,
  isUnrated,
  originalsOf,
  originOf,
  pair,
  type TypedPoint,
} from './originals';
import { RatingLog } from './rating-log';
import { RatingStep } from './rating-step';

/** Rating these stored points again would change them a second time. */
export class UnknownOriginalsError extends InvalidInputError {}

/** A stored frame, taken apart for rating. */
export interface Restored {
  /** The points as the modules got them, or would get them: collected, or pushed at zero. */
  readonly usage: DataFrame;
  /** Those that were pushed with a price. No module sees them. */
  readonly given: readonly TypedPoint[];
}

/** `shared` lets points that several frames share stay shared. */
export function restore(frame: DataFrame, shared = new Map<DataPoint, DataPoint>()): Restored {
  const given: TypedPoint[] = [];
  const usage: [string, DataPoint[]][] = [];
  for (const [type, points] of frame.entries()) {
    const plain: DataPoint[] = [];
    usage.push([type, plain]);
    for (const point of points) {
      if (point.provenance?.pricing === 'given') given.push([type, point]);
      else if (point.provenance?.before)
        for (const [was, original] of originalsOf([type, point])) usage.push([was, [original]]);
      else {
        let original = shared.get(point);
        if (!original) shared.set(point, (original = originalsOf([type, point])[0]![1]));
        plain.push(original);
      }
    }
  }
  return { usage: new DataFrame(frame.period, usage), given };
}

/** Rates periods again, from what their points were before rating. Stored points must have a provenance. */
@Injectable()
export class RechargeStep {
  constructor(
    private readonly charging: ChargeStep,
    private readonly rating: RatingStep,
    private readonly log: RatingLog,
  ) {}

  /** What takes the place of `stored` under the rules of `options`. Doing it twice equals doing it once. */
  async stored(stored: readonly ScopedFrame[], options: ChargeOptions): Promise<ScopedFrame[]> {
    const shared = new Map<DataPoint, DataPoint>();
    const parts = stored.map(({ scopeId, frame }) => ({ scopeId, ...restore(frame, shared) }));
    const charged = await this.charge(parts, options);
    if (options.chain.some(({ module }) => !module.pointwise))
      for (const [index, frame] of stored.entries())
        await this.refuseSecondChange(frame, charged[index]!, options);
    return charged;
  }

  /**
   * Newly collected usage, together with the pushed points that `stored` has at the same begins. A
   * pushed point that had taken a collected one's place keeps it.
   */
  collected(
    collected: readonly ScopedFrame[],
    stored: readonly ScopedFrame[],
    options: ChargeOptions,
  ): Promise<ScopedFrame[]> {
    const pushed = new Map<string, Restored[]>();
    for (const scoped of stored) {
      const { usage, given } = restore(scoped.frame);
      const atZero = [...usage.iterPoints()].filter(([, point]) => originOf(point) === 'pushed');
      if (atZero.length + given.length === 0) continue;
      pushed.set(placeOf(scoped), [
        ...(pushed.get(placeOf(scoped)) ?? []),
        { usage: frameOf(usage, atZero), given },
      ]);
    }
    const parts = collected.flatMap((scoped) => {
      const { scopeId, frame } = scoped;
      const kept = pushed.get(placeOf(scoped)) ?? [];
      const own = kept.find(({ usage }) => usage.period.end === frame.period.end);
      const fresh = without(
        frame,
        kept.flatMap(({ usage, given }) => [...usage.iterPoints(), ...given]),
      );
      const usage = own ? new DataFrame(frame.period, [...fresh.entries(), ...own.usage.entries()]) : fresh;
      return [{ usage, given: own?.given ?? [] }, ...kept.filter((part) => part !== own)].map((part) => ({
        scopeId,
        ...part,
      }));
    });
    return this.charge(parts, options);
  }

  private async charge(
    parts: readonly (Restored & Pick<ScopedFrame, 'scopeId'>)[],
    options: ChargeOptions,
  ): Promise<ScopedFrame[]> {
    // A period that holds only given prices was never shown to the modules.
    const busy = parts.filter(({ usage, given }) => usage.size > 0 || given.length === 0);
    const charged = await this.charging.charge(
      busy.map(({ scopeId, usage }) => ({ scopeId, frame: usage })),
      options,
    );
    const results = new Map(busy.map((part, index) => [part, charged[index]!.frame]));
    return parts.map((part) => {
      const { scopeId, usage, given } = part;
      const frame = results.get(part) ?? usage;
      return {
        scopeId,
        frame: given.length === 0 ? frame : frameOf(frame, [...without(frame, given).iterPoints(), ...given]),
      };
    });
  }

  /** Points from before Margay kept originals can be rated again only if the modules of their time left them whole. */
  private async refuseSecondChange(
    stored: ScopedFrame,
    charged: ScopedFrame,
    { revision: current, purpose, signal }: ChargeOptions,
  ): Promise<void> {
    const { scopeId, frame } = stored;
    if (scopeId === null || !hasOriginals(charged.frame) || hasOriginals(frame)) return;
    const collected = [...frame.iterPoints()].filter(([, point]) => originOf(point) === 'collected');
    if (!collected.some(([, point]) => point.provenance?.pricing === 'unjudged')) return;
    const revision = (await this.log.historyOf(scopeId))(frame.period.begin) ?? current;
    const seen = [...frame.iterPoints()].filter((point) => !isUnrated(point));
    const usage = inFixedOrder(restore(frameOf(frame, seen)).usage);
    const [then] = await this.rating.rate([{ scopeId, frame: usage }], { revision, purpose, signal });
    const paired = pair(usage, then!.frame);
    if (paired.removed.length === 0 && !hasOriginals(paired.frame)) return;
    throw new UnknownOriginalsError(
      `A rating module changes more than the prices of scope '${scopeId}' at ${formatTime(frame.period.begin)}, ` +
        'and those points were stored without their originals, so it would change them twice. Reprocess them from the source.',
    );
  }
}

function hasOriginals(frame: DataFrame): boolean {
  for (const [, points] of frame.entries())
    if (points.some(({ provenance }) => provenance?.before)) return true;
  return false;
}

function without(frame: DataFrame, others: readonly TypedPoint[]): DataFrame {
  if (others.length === 0) return frame;
  const taken = new Set(others.map(identityOf));
  return frameOf(
    frame,
    [...frame.iterPoints()].filter((point) => !taken.has(identityOf(point))),
  );
}
