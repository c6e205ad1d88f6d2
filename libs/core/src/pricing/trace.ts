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

/** Where a point stands in a frame. */
export interface Place {
  readonly type: string;
  readonly index: number;
}

interface Stage {
  readonly module: string;
  readonly before: DataFrame;
  readonly after: DataFrame;
  readonly told: ReadonlyMap<DataPoint, readonly ExplanationStep[]>;
}

/**
 * One point's way through the rating modules. A step's amount is what it adds to the running price
 * rounded as it would be stored, so that the amounts add up to the stored price exactly.
 */
export class Trace {
  readonly parts: ModulePart[] = [];
  /** The price so far, before rounding. */
  exactPrice = ZERO;

  get price(): Decimal {
    return this.exactPrice.toDecimalPlaces(AMOUNT_PLACES);
  }

  /** A point that the module added has no `input`, and one that it removed no `outcome`. */
  record({ module, told }: Stage, input: DataPoint | undefined, outcome: DataPoint | undefined): void {
    const start = this.price;
    const steps = ((input && told.get(input)) ?? []).map((step) =>
      step.amount ? { ...step, amount: this.moveTo(this.exactPrice.plus(step.amount)) } : step,
    );
    if (!input) steps.push({ text: 'The module added the point' });
    else if (outcome && !outcome.qty.eq(input.qty))
      steps.push({
        text: `The module changed the quantity from ${input.qty.toFixed()} to ${outcome.qty.toFixed()}`,
      });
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

/** Watches the modules rate one frame, and then tells what they did to any point of it. */
export class Recording {
  private readonly stages: Stage[] = [];

  watch({ name, module }: ChainLink): ChainLink {
    const rate = async (given: DataFrame, context: RatingContext): Promise<DataFrame> => {
      // Equal points may be one object, but each needs steps of its own.
      const before = given.mapPoints((point) => point.setPrice(point.price));
      const told = new Map([...before.iterPoints()].map(([, point]) => [point, [] as ExplanationStep[]]));
      const after = await module.rate(before, { ...context, stepsOf: (point) => told.get(point) });
      this.stages.push({ module: name, before, after, told });
      return after;
    };
    return { name, module: { rate } };
  }

  /** For a point that the last module gave. */
  traceBack(place: Place): Trace {
    return this.upTo(this.stages.length, place);
  }

  /** For a point that no longer comes out: as far as it got. */
  traceRemoved(type: string, { series }: DataPoint): Trace {
    const indexIn = (frame: DataFrame) =>
      frame.points(type).findIndex((point) => point.series.key === series.key);
    const last = this.stages.findLastIndex(({ before }) => indexIn(before) >= 0);
    const stage = this.stages[last];
    if (!stage) return new Trace();
    const index = indexIn(stage.before);
    const trace = this.upTo(last, { type, index });
    trace.record(stage, stage.before.points(type)[index], undefined);
    return trace;
  }

  private upTo(stages: number, place: Place): Trace {
    const stage = this.stages[stages - 1];
    if (!stage) return new Trace();
    const source = sourceOf(place, stage);
    const trace = source ? this.upTo(stages - 1, source) : new Trace();
    const pointAt = (frame: DataFrame, { type, index }: Place) => frame.points(type)[index];
    trace.record(stage, source && pointAt(stage.before, source), pointAt(stage.after, place));
    return trace;
  }
}

/** Where a point came from: found by its labels, by its place if the module changed those, or under another type. */
function sourceOf({ type, index }: Place, { before, after }: Stage): Place | undefined {
  const [inputs, outputs] = [before.points(type), after.points(type)];
  const { key } = outputs[index]!.series;
  if (inputs.length === outputs.length && inputs[index]!.series.key === key) return { type, index };
  const placesIn = (points: readonly DataPoint[]) =>
    points.flatMap((point, place) => (point.series.key === key ? [place] : []));
  const alike = placesIn(inputs)[placesIn(outputs).indexOf(index)];
  if (alike !== undefined) return { type, index: alike };
  if (inputs.length === outputs.length) return { type, index };
  for (const [other, points] of before.entries()) {
    const moved = placesIn(points)[placesIn(after.points(other)).length];
    if (moved !== undefined) return { type: other, index: moved };
  }
  return undefined;
}
