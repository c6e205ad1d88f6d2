import {
  AMOUNT_PLACES,
  ZERO,
  type DataFrame,
  type DataPoint,
  type Decimal,
  type ExplanationStep,
  type RatingContext,
} from '@margay/sdk';
import type { ChainLink } from '../rating/rating-step';

/** What one module did to the price of one point. The amounts of its steps add up to its own. */
export interface ModulePart {
  readonly module: string;
  readonly amount: Decimal;
  readonly steps: readonly ExplanationStep[];
}

/**
 * Follows one point through the rating modules. A step's amount is what it adds to the running price
 * rounded as it would be stored, so that the amounts add up to the stored price exactly.
 */
export class Trace {
  readonly parts: ModulePart[] = [];
  /** The module that removed the point, if one did. */
  droppedBy?: string;
  /** The price so far, before rounding. */
  exactPrice = ZERO;

  /** `index` is the point's place among those of its type, in the frame that the next module gets. */
  constructor(
    readonly type: string,
    private index: number,
  ) {}

  get price(): Decimal {
    return rounded(this.exactPrice);
  }

  pointIn(frame: DataFrame): DataPoint | undefined {
    return this.droppedBy === undefined ? frame.points(this.type)[this.index] : undefined;
  }

  record(module: string, told: readonly ExplanationStep[], before: DataFrame, after: DataFrame): void {
    if (this.droppedBy !== undefined) return;
    this.index = follow(this.index, before.points(this.type), after.points(this.type));
    const outcome = this.pointIn(after);
    if (!outcome) this.droppedBy = module;

    const start = this.price;
    const steps = told.map((step) =>
      step.amount ? { ...step, amount: this.moveTo(this.exactPrice.plus(step.amount)) } : step,
    );
    const rest = this.moveTo(outcome?.price ?? ZERO);
    if (!outcome) steps.push({ text: 'The module removed the point', amount: rest });
    else if (!rest.isZero())
      steps.push({ text: `The module set the price to ${this.price.toFixed()}`, amount: rest });
    this.parts.push({ module, amount: this.price.minus(start), steps });
  }

  private moveTo(exactPrice: Decimal): Decimal {
    const before = this.price;
    this.exactPrice = exactPrice;
    return this.price.minus(before);
  }
}

/** The same module, watched for what it does to the traced points of the one frame that it is given. */
export function traced({ name, module }: ChainLink, traces: readonly Trace[]): ChainLink {
  async function rate(given: DataFrame, context: RatingContext): Promise<DataFrame> {
    // Equal points may be one object, but each needs steps of its own.
    const before = given.mapPoints((point) => point.setPrice(point.price));
    const told = new Map(traces.map((trace) => [trace.pointIn(before), [] as ExplanationStep[]]));
    const after = await module.rate(before, { ...context, stepsOf: (point) => told.get(point) });
    for (const trace of traces) trace.record(name, told.get(trace.pointIn(before)) ?? [], before, after);
    return after;
  }
  return { name, module: { rate } };
}

/** Where a point went: found by its labels, or by its place if the module changed those. -1 if it is gone. */
function follow(index: number, before: readonly DataPoint[], after: readonly DataPoint[]): number {
  const key = before[index]?.series.key;
  const placesIn = (points: readonly DataPoint[]) =>
    points.flatMap((point, place) => (point.series.key === key ? [place] : []));
  if (before.length === after.length && after[index]?.series.key === key) return index;
  return placesIn(after)[placesIn(before).indexOf(index)] ?? (before.length === after.length ? index : -1);
}

function rounded(price: Decimal): Decimal {
  return price.toDecimalPlaces(AMOUNT_PLACES);
}
