import type { DataFrame, Decimal, Period } from '@margay/sdk';

export interface Sums {
  /** Undefined where CloudKitty does not sum quantities. */
  readonly qty?: Decimal;
  readonly price: Decimal;
}

/** By scope id; `''` stands for points that have none. */
export type SumsByScope = Map<string, Sums>;

/** The one key of a summary that CloudKitty cannot break down. No scope id holds a NUL. */
export const ALL_SCOPES = '\0all';

/** One way to read a CloudKitty's rated points. Its windows select periods by their begin. */
export interface PointSource {
  /** Says how it reads, for the report. */
  readonly description: string;
  /** By what share of a sum CloudKitty's arithmetic may be off. */
  readonly tolerance: string;
  /** How many periods to ask for at most. */
  readonly widestWindow: number;
  /** Whether CloudKitty answers a failure of this store as if there were no points. */
  readonly hidesFailures?: boolean;
  /** It files each period's charges under the period before, so the last one that was rated shows none. */
  readonly filesEarly?: boolean;
  /** A cheap look, which may give true for nothing. */
  mayHold(window: Period): Promise<boolean>;
  /** All points of the window. Undefined if the window must be narrower. */
  read(window: Period): Promise<DataFrame[] | undefined>;
  summary(window: Period): Promise<SumsByScope>;
}

/** The most points to ask for at once. Loki allows no more. */
export const PAGE_SIZE = 5000;

export function addSums(sums: SumsByScope, scopeId: string, { qty, price }: Sums): void {
  const known = sums.get(scopeId);
  sums.set(
    scopeId,
    known ? { qty: qty && known.qty?.plus(qty), price: known.price.plus(price) } : { qty, price },
  );
}

export function countPoints(frames: readonly DataFrame[]): number {
  return frames.reduce((count, { size }) => count + size, 0);
}

/**
 * Some stores give only the periods that also end within a window. So a window is asked for with
 * `margin` more, and cut back with {@link beginningIn}.
 */
export function widened({ begin, end }: Period, margin: number): Period {
  return { begin, end: end + margin };
}

export function beginningIn({ begin, end }: Period, frames: readonly DataFrame[]): DataFrame[] {
  return frames.filter(({ period }) => begin <= period.begin && period.begin < end);
}
