import {
  DataFrame,
  provenanceOf,
  type DataPoint,
  type Pricing,
  type RuleCoverage,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { blaming } from '../common/step-failure';
import { ColumnRater } from './column-rater';
import {
  carry,
  inFixedOrder,
  originalsOf,
  originOf,
  pair,
  withProvenance,
  type TypedPoint,
} from './originals';
import { RatingStep, type RatingOptions } from './rating-step';
import { SkipStep } from './skip-step';
import { coverageOf } from './unpriced';

export type ChargeOptions = Required<RatingOptions>;

/** Turns usage into the points to store: rated, not skipped, and each with its provenance. */
@Injectable()
export class ChargeStep {
  constructor(
    private readonly rating: RatingStep,
    private readonly skipping: SkipStep,
  ) {}

  /** Undefined if a module or a skip expression has to see every point. */
  async columnRater({ chain, ...context }: ChargeOptions): Promise<ColumnRater | undefined> {
    if (
      this.skipping.active ||
      !chain.every(({ module }) => module.pointwise && module.schedule !== undefined)
    )
      return undefined;
    const schedules = [];
    for (const { name, module } of chain)
      schedules.push({
        name,
        schedule: await blaming(`rating module ${name}`, () => module.schedule!(context)),
      });
    return new ColumnRater(schedules);
  }

  /** One frame for each of `usage`, whose points have no price. One without a provenance counts as collected. */
  async charge(usage: readonly ScopedFrame[], options: ChargeOptions): Promise<ScopedFrame[]> {
    const pointwise = options.chain.every(({ module }) => module.pointwise);
    const given = pointwise
      ? usage
      : usage.map(({ scopeId, frame }) => ({ scopeId, frame: inFixedOrder(frame) }));
    const paired = (await this.rating.rate(given, options)).map(({ scopeId, frame }, index) => ({
      scopeId,
      ...(pointwise && !hasPushed(given[index]!.frame)
        ? { frame, removed: [] }
        : pair(given[index]!.frame, frame)),
    }));
    const judged = await judge(paired, options);
    const kept = await this.skipping.apply(judged, options.signal);
    return kept.map(({ scopeId, frame }, index) => {
      // Other points' prices may rest on a skipped one, unless it had no quantity.
      const matters = ([, point]: TypedPoint) =>
        originOf(point) === 'pushed' || (!pointwise && !point.qty.isZero());
      const unkept =
        !pointwise || hasPushed(given[index]!.frame) ? missingFrom(frame, judged[index]!.frame) : [];
      const skipped = unkept.flatMap(originalsOf).filter(matters);
      return { scopeId, frame: carry(frame, [...paired[index]!.removed, ...skipped]) };
    });
  }
}

function hasPushed(frame: DataFrame): boolean {
  for (const [, points] of frame.entries())
    if (points.some((point) => originOf(point) === 'pushed')) return true;
  return false;
}

function missingFrom(part: DataFrame, whole: DataFrame): TypedPoint[] {
  if (part.size === whole.size) return [];
  return [...whole.entries()].flatMap(([type, points]) => {
    const kept = new Set(part.points(type));
    return points.filter((point) => !kept.has(point)).map((point): TypedPoint => [type, point]);
  });
}

/** Records for each point whether a rule covered it. Points that several periods share stay shared. */
async function judge(
  frames: readonly ScopedFrame[],
  { chain, ...context }: ChargeOptions,
): Promise<ScopedFrame[]> {
  const latest = new Map<DataPoint, DataPoint>();
  const judged: ScopedFrame[] = [];
  for (const { scopeId, frame } of frames) {
    let coverage: RuleCoverage[] | undefined;
    const usage: [string, DataPoint[]][] = [];
    for (const [type, points] of frame.entries()) {
      if (points.some(isFree)) coverage ??= await coverageOf(chain, frame.period, { ...context, scopeId });
      const isUnpriced = (point: DataPoint) =>
        isFree(point) && !coverage!.some((module) => module.covers(point, type));
      usage.push([
        type,
        points.map((point) => {
          const pricing = isUnpriced(point) ? 'unpriced' : 'covered';
          let marked = latest.get(point);
          if (marked?.provenance?.pricing !== pricing) latest.set(point, (marked = mark(point, pricing)));
          return marked;
        }),
      ]);
    }
    judged.push({ scopeId, frame: new DataFrame(frame.period, usage) });
  }
  return judged;
}

function isFree({ qty, price }: DataPoint): boolean {
  return price.isZero() && !qty.isZero();
}

function mark(point: DataPoint, pricing: Pricing): DataPoint {
  const { origin = 'collected', before } = point.provenance ?? {};
  return point.provenance?.pricing === pricing
    ? point
    : withProvenance(point, provenanceOf(origin, pricing, before));
}
