import {
  AMOUNT_PLACES,
  isMargayError,
  messageOf,
  Pacer,
  ZERO,
  type Caller,
  type DataPoint,
  type Decimal,
  type Period,
  type Pricing,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Provenances } from '../charges/provenance/provenances';
import { Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import { grouped } from '../common/grouped';
import type { Page } from '../common/paging';
import { Revisions } from '../plugins/revisions';
import type { ChargeOptions } from '../rating/charge-step';
import { frameOf, identityOf, inFixedOrder, isUnrated, type TypedPoint } from '../rating/originals';
import { RatingLog } from '../rating/rating-log';
import { RatingStep } from '../rating/rating-step';
import { restore } from '../rating/recharge-step';
import { Recording, Trace, type ModulePart } from './trace';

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
const CAUSES: Readonly<Record<Pricing, string>> = {
  given: 'The point was pushed with its price, and keeps it.',
  unjudged: 'The point was pushed or imported, or stored without its quantity as collected.',
  covered: 'A module does not give the same result twice.',
  unpriced: 'A module does not give the same result twice.',
};

/** Explains charges by rating them again, with the rules and modules as they stood. */
@Injectable()
export class Explainer {
  constructor(
    private readonly rating: RatingStep,
    private readonly reports: Reports,
    private readonly provenances: Provenances,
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
    const pacer = new Pacer(signal);
    for (const page of frames) {
      if (pacer.due) await pacer.pause();
      const { scopeId, frame } = page;
      const recorded = scopeId === null ? undefined : (await this.log.historyOf(scopeId))(frame.period.begin);
      const revision = recorded ?? (await this.revisions.current());
      const notes = recorded === undefined ? [NOT_RATED_HERE] : [];
      const subject = { scopeId, period: frame.period, revision, notes };
      const points = [...frame.iterPoints()];
      const outcome = await this.traceStored(caller, page, revision, signal).catch((error: unknown) => {
        if (signal.aborted || isMargayError(error, 'unavailable')) throw error;
        // A module's error may quote its rules, which are not for everyone to read.
        return `The rules of that time cannot be run now${caller.isAdmin ? `: ${messageOf(error)}` : '.'}`;
      });
      for (const [index, [type, point]] of points.entries()) {
        explanations.push(
          typeof outcome === 'string'
            ? {
                ...subject,
                type,
                point,
                computedPrice: null,
                reproduced: false,
                notes: [...notes, outcome],
                modules: [],
              }
            : conclude({ ...subject, type, point: outcome[index]!.point }, outcome[index]!.trace),
        );
      }
    }
    return { total, explanations };
  }

  /** Usage that is not stored, by the present rules. */
  async quote(usage: ScopedFrame, signal: AbortSignal): Promise<Explanation[]> {
    const { scopeId, frame } = usage;
    const revision = await this.revisions.current();
    const traceOf = await this.run(usage, { revision, chain: await this.rating.chain(revision), signal });
    return [...frame.iterPoints()].map(([type, asked]) => {
      const trace = traceOf([type, asked]);
      const point = asked.setPrice(trace.price);
      return conclude({ scopeId, period: frame.period, type, point, revision, notes: [] }, trace);
    });
  }

  /** For each point of the page, rating it from what it was before the modules ran. */
  private async traceStored(caller: Caller, page: ScopedFrame, revision: number, signal: AbortSignal) {
    const options = { revision, chain: await this.rating.chain(revision), signal };
    const { scopeId } = page;
    const pointwise = options.chain.every(({ module }) => module.pointwise);
    const frames = pointwise ? [page] : [page, await this.wholeFrame(caller, page)];
    const recalled = await this.provenances.recall(frames);
    const whole = recalled.at(-1)!.frame;
    const { usage } = restore(
      frameOf(
        whole,
        [...whole.iterPoints()].filter((point) => !isUnrated(point)),
      ),
    );
    const points = [...recalled[0]!.frame.iterPoints()];
    // The modules never saw these, but it helps to know what they would make of them.
    const unrated = points.filter(isUnrated).map(([type, point]): TypedPoint => [type, point.setPrice(ZERO)]);
    const traceUsed = await this.run({ scopeId, frame: pointwise ? usage : inFixedOrder(usage) }, options);
    const traceUnrated = await this.run({ scopeId, frame: frameOf(usage, unrated) }, options);
    return points.map((typed) => ({
      point: typed[1],
      trace: (isUnrated(typed) ? traceUnrated : traceUsed)(typed),
    }));
  }

  /** Rates the usage, and gives a function that traces each of its resulting points once. */
  private async run(
    usage: ScopedFrame,
    options: Omit<ChargeOptions, 'purpose'>,
  ): Promise<(point: TypedPoint) => Trace> {
    if (usage.frame.size === 0) return () => new Trace();
    const recording = new Recording();
    const chain = options.chain.map((link) => recording.watch(link));
    const [rated] = await this.rating.rate([usage], { ...options, purpose: 'explanation', chain });
    const outputs = [...rated!.frame.entries()].flatMap(([type, points]) =>
      points.map((point, index) => ({ type, index, point })),
    );
    const waiting = grouped(outputs, ({ type, point }) => identityOf([type, point]));
    return ([type, wanted]) => {
      const alike: (typeof outputs)[number][] = waiting.get(identityOf([type, wanted])) ?? [];
      const sameQuantity = alike.filter(({ point }) => point.qty.eq(wanted.qty));
      const found =
        sameQuantity.find(({ point }) => point.price.eq(wanted.price)) ?? sameQuantity[0] ?? alike[0];
      if (!found) return recording.traceRemoved(type, wanted);
      alike.splice(alike.indexOf(found), 1);
      return recording.traceBack(found);
    };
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
    const cause = CAUSES[subject.point.provenance?.pricing ?? 'unjudged'];
    notes.push(
      `The stored price, ${stored}, cannot be reproduced: the rules give ${price.toFixed()}. ${cause}`,
    );
  }
  return { ...subject, computedPrice: price, reproduced, notes, modules: trace.parts };
}
