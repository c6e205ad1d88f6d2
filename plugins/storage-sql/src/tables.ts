import { monthOf, type Instant, type Period } from '@margay/sdk';

export const SCOPES = 'margay_sql_scopes';
export const SCOPE_LOCKS = 'margay_sql_scope_locks';
export const SCOPE_KEYS = 'margay_sql_scope_keys';
export const UNITS = 'margay_sql_units';
export const SERIES = 'margay_sql_series';
export const FAMILIES = 'margay_sql_families';
export const CALENDAR = 'margay_sql_calendar';

export const LIMB_DIGITS = 9;
export const QTY_LIMBS = ['qty0', 'qty1', 'qty2', 'qty3'] as const;
export const PRICE_LIMBS = ['price0', 'price1', 'price2', 'price3'] as const;
export const LIMBS = [...QTY_LIMBS, ...PRICE_LIMBS] as const;
export type Limb = (typeof LIMBS)[number];

/** A table of sums by begin, scope and series. */
export interface Level {
  readonly table: string;
  /** The table that its `series` column refers to. */
  readonly dictionary: typeof SERIES | typeof FAMILIES;
}

/** Sums over whole days or months. */
export interface RollUp extends Level {
  /** The table to take a part of a bucket from. For {@link DAYS} there is none: only its runs tell. */
  readonly finer?: Level | RollUp;
  bucketOf(instant: Instant): Period;
}

const DAY = 86_400;

export function dayOf(instant: Instant): Period {
  const begin = Math.floor(instant / DAY) * DAY;
  return { begin, end: begin + DAY };
}

function rollUp(table: string, finer: Level, bucketOf: RollUp['bucketOf']): Required<RollUp> {
  return { table, dictionary: finer.dictionary, finer, bucketOf };
}

/** The points themselves: each row packs those of one series and day, beside their sums. */
export const DAYS: RollUp = { table: 'margay_sql_days', dictionary: SERIES, bucketOf: dayOf };
export const SERIES_MONTHS = rollUp('margay_sql_series_months', DAYS, monthOf);

export const FAMILY_PERIODS: Level = { table: 'margay_sql_family_periods', dictionary: FAMILIES };
export const FAMILY_DAYS = rollUp('margay_sql_family_days', FAMILY_PERIODS, dayOf);
export const FAMILY_MONTHS = rollUp('margay_sql_family_months', FAMILY_DAYS, monthOf);
