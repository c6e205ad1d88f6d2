import {
  AMOUNT_PLACES,
  isMargayError,
  messageOf,
  type Caller,
  type DataPoint,
  type Decimal,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import type { Page } from '../common/paging';
import { Revisions } from '../plugins/revisions';
import { RatingLog } from '../rating/rating-log';
import { RatingStep, withoutPrices } from '../rating/rating-step';
import { Trace, traced, type ModulePart } from './trace';

export const MAX_EXPLAINED_POINTS = 1000;

/** How one point came by its price. */
export interface Explanation {
  readonly scopeId: string | null;
  readonly period: Period;
  readonly type: string;
  /** With its stored or quoted price. */
  readonly point: DataPoint;
  /** The sum of the modules' parts; null if the rules could not be run. */
  readonly computedPrice: Decimal | null;
  readonly reproduced: boolean;
  /** The revision of the rules that was used. */
  readonly revision: number;
  readonly notes: readonly string[];
  readonly modules: readonly ModulePart[];
}

const NOT_RATED_HERE = 'There is no record of rating this period, so the present rules were used.';
const NO_PRICING_MODULE = 'None of the enabled rating modules gave this usage a price.';
const CHANGED_SINCE =
  'The point was pushed or copied in with its price, or a module changed its usage or is not repeatable.';

/** Explains charges by rating them again, with the rules and modules as they stood. */
@Injectable()
export class Explainer {
  constructor(
    private readonly rating: RatingStep,
    private readonly reports: Reports,
    private readonly log: RatingLog,
    private readonly revisions: Revisions,
  ) {}

  /** A page of the stored points that the caller may see. */
  async stored(
    caller: Caller,
    request: Selection & Required<Page>,
    signal: AbortSignal,
  ): Promise<{ total: number; explanations: Explanation[] }> {
    const { total, frames } = await this.reports.points(caller, request);
    const explanations: Explanation[] = [];
    for (const page of frames) {
      signal.throwIfAborted();
      const { scopeId, frame } = page;
      const recorded = scopeId === null ? undefined : (await this.log.historyOf(scopeId))(frame.period.begin);
      const revision = recorded ?? (await this.revisions.current());
      const { whole, traces } = locate(page, await this.wholeFrame(caller, page));
      const notes = recorded === undefined ? [NOT_RATED_HERE] : [];
      const failure = await this.run(whole, traces, revision, signal).catch((error: unknown) => {
        if (signal.aborted || isMargayError(error, 'unavailable')) throw error;
        // A module's error may quote its rules, which are not for everyone to read.
        return `The rules of that time cannot be run now${caller.isAdmin ? `: ${messageOf(error)}` : '.'}`;
      });
      [...frame.iterPoints()].forEach(([type, point], index) => {
        const subject = { scopeId, period: frame.period, type, point, revision, notes };
        explanations.push(
          failure
            ? { ...subject, computedPrice: null, reproduced: false, notes: [...notes, failure], modules: [] }
            : conclude(subject, traces[index] as Trace),
        );
      });
    }
    return { total, explanations };
  }

  /** Usage that is not stored, by the present rules. */
  async quote(usage: ScopedFrame, signal: AbortSignal): Promise<Explanation[]> {
    const { scopeId, frame } = usage;
    const revision = await this.revisions.current();
    const { traces } = locate(usage, usage);
    await this.run(usage, traces, revision, signal);
    return [...frame.iterPoints()].map(([type, asked], index) => {
      const trace = traces[index] as Trace;
      const point = asked.setPrice(trace.price);
      return conclude({ scopeId, period: frame.period, type, point, revision, notes: [] }, trace);
    });
  }

  private async run(usage: ScopedFrame, traces: readonly Trace[], revision: number, signal: AbortSignal) {
    const chain = (await this.rating.chain(revision)).map((link) => traced(link, traces));
    await this.rating.rate([withoutPrices(usage)], { revision, chain, signal });
  }

  /** All of a scope's points in the period, since a module may price one by the others. */
  private async wholeFrame(caller: Caller, page: ScopedFrame): Promise<ScopedFrame> {
    if (page.scopeId === null) return page;
    const { begin, end } = page.frame.period;
    for await (const whole of this.reports.scan(caller, {
      begin,
      end: begin + 1,
      scopeIds: [page.scopeId],
    })) {
      if (whole.frame.period.end === end) return whole;
    }
    return page;
  }
}

/** A trace for each point of `page`. If the period was replaced between the two reads, the page stands alone. */
function locate(page: ScopedFrame, whole: ScopedFrame): { whole: ScopedFrame; traces: Trace[] } {
  const keyOf = (type: string, { series, qty, price }: DataPoint) =>
    `${qty.toFixed()} ${price.toFixed()} ${series.key} ${type}`;
  const places = new Map<string, number[]>();
  for (const [type] of page.frame.entries()) {
    whole.frame.points(type).forEach((point, index) => {
      const key = keyOf(type, point);
      if (!places.get(key)?.push(index)) places.set(key, [index]);
    });
  }
  const traces: Trace[] = [];
  for (const [type, point] of page.frame.iterPoints()) {
    const index = places.get(keyOf(type, point))?.shift();
    if (index === undefined) return locate(page, page);
    traces.push(new Trace(type, index));
  }
  return { whole, traces };
}

function conclude(
  subject: Omit<Explanation, 'computedPrice' | 'reproduced' | 'modules'>,
  trace: Trace,
): Explanation {
  const { price } = trace;
  const reproduced = price.eq(subject.point.price);
  const notes = [...subject.notes];
  if (trace.parts.every(({ steps }) => steps.length === 0)) notes.push(NO_PRICING_MODULE);
  if (!price.eq(trace.exactPrice)) notes.push(`The price is rounded half-even to ${AMOUNT_PLACES} places.`);
  if (!reproduced) {
    const stored = subject.point.price.toFixed();
    notes.push(
      `The stored price, ${stored}, cannot be reproduced: the rules give ${price.toFixed()}. ${CHANGED_SINCE}`,
    );
  }
  return { ...subject, computedPrice: price, reproduced, notes, modules: trace.parts };
}
