import type { Instant } from '../data/time';
import type { RatingModule } from './rating-module';

/** A module's whole price list as text, meant to replace its rules from one instant on. */
export interface RateCard {
  readonly text: string;
  readonly from: Instant;
  /** The metric types that the site collects, each with its labels, for catching misspelt names. */
  readonly metrics: ReadonlyMap<string, readonly string[]>;
}

/** One difference between the rules and a card. */
export interface RateChange {
  readonly type: string;
  /** Which usage of that type is concerned, in words. */
  readonly subject: string;
  /** The price in words; null if there was none. */
  readonly before: string | null;
  /** The price in words; null if there will be none. */
  readonly after: string | null;
}

export interface RatePlan {
  readonly changes: readonly RateChange[];
  /** What is odd about the card but does not stop it. */
  readonly warnings: readonly string[];
}

/** A faulty card is rejected with an `InvalidInputError` that has a line `line N: ...` for each fault. */
export interface RateCardEditor {
  /** The JSON Schema of a card. */
  readonly schema: object;
  /** The rules in force at `from` or later. Planned from that instant, the text changes nothing. */
  export(from: Instant): Promise<string>;
  plan(card: RateCard): Promise<RatePlan>;
  /** Carries out the plan in one revision. Periods that begin before `card.from` keep their rules. */
  apply(card: RateCard, userId: string): Promise<RatePlan>;
  /** The module as it would rate if the card were applied to the rules of `revision`. Stores nothing. */
  draft(card: RateCard, revision: number): Promise<RatingModule>;
}
