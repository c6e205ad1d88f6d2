import type { Instant, RateSchedule, RateTerms } from '@margay/sdk';
import { StepFailure } from '../common/step-failure';

export type NamedSchedule = { readonly name: string; readonly schedule: RateSchedule };
/** The terms of the modules that have any, in their order. */
export type NamedTerms = readonly { readonly name: string; readonly own: RateTerms }[];

/** Periods in a row under the same terms. */
interface Span {
  readonly begin: Instant;
  readonly seconds: number;
  end: Instant;
  readonly terms: NamedTerms;
}

/** Gives the span that holds the period at `begin`. It ends before `until` only if the terms change there. */
type SpanFinder = (begin: Instant, seconds: number, until: Instant) => Readonly<Span>;

const SPANS_KEPT = 8;

/** Finds how long the rules stay the same, asking the modules once for each scope, type and period. */
export class RuleSpans {
  private readonly finders = new Map<string | null, Map<string, SpanFinder>>();

  constructor(private readonly schedules: readonly NamedSchedule[]) {}

  of(scopeId: string | null, type: string): SpanFinder {
    let byType = this.finders.get(scopeId);
    if (!byType) this.finders.set(scopeId, (byType = new Map<string, SpanFinder>()));
    let finder = byType.get(type);
    if (!finder) byType.set(type, (finder = this.finderFor(scopeId, type)));
    return finder;
  }

  private finderFor(scopeId: string | null, type: string): SpanFinder {
    const spans: Span[] = [];
    const termsAt = (begin: Instant, seconds: number): NamedTerms => {
      const terms = [];
      for (const { name, schedule } of this.schedules) {
        const own = asModule(name, () => schedule(scopeId, type, { begin, end: begin + seconds }));
        if (own) terms.push({ name, own });
      }
      return terms;
    };
    const extend = (span: Span, until: Instant) => {
      while (span.end < until && areSame(span.terms, termsAt(span.end, span.seconds)))
        span.end += span.seconds;
      return span;
    };
    return (begin, seconds, until) => {
      for (const span of spans) {
        const reaches = span.begin <= begin && begin <= span.end;
        const fits = reaches && span.seconds === seconds && (begin - span.begin) % seconds === 0;
        if (fits && begin < extend(span, until).end) return span;
      }
      const span = { begin, seconds, end: begin + seconds, terms: termsAt(begin, seconds) };
      if (spans.unshift(span) > SPANS_KEPT) spans.pop();
      return extend(span, until);
    };
  }
}

function areSame(a: NamedTerms, b: NamedTerms): boolean {
  return a.length === b.length && a.every(({ own }, index) => own === b[index]!.own);
}

/** Blames the module for whatever `work` throws. */
export function asModule<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new StepFailure(`rating module ${name}`, cause);
  }
}
