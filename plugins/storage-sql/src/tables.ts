import { monthOf, type Instant, type Period } from '@margay/sdk';

export const SCOPES = 'margay_sql_scopes';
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
export const POINT_COLUMNS = ['begin_at', 'scope', 'series', 'ordinal', 'seconds', 'unit', ...LIMBS] as const;
export type PointRow = Record<(typeof POINT_COLUMNS)[number], number>;

/** A table of amounts by begin, scope and series: the points themselves, or sums of them. */
export interface Level {
  readonly table: string;
  /** The table that its `series` column refers to. */
  readonly dictionary: typeof SERIES | typeof FAMILIES;
  /** How many points a row stands for, in SQL. */
  readonly count: string;
}

/** Sums of a finer level over whole days or months. */
export interface RollUp extends Level {
  readonly finer: Level | RollUp;
  bucketOf(instant: Instant): Period;
}

const DAY = 86_400;

export function dayOf(instant: Instant): Period {
  const begin = Math.floor(instant / DAY) * DAY;
  return { begin, end: begin + DAY };
}

function rollUp(table: string, finer: Level, bucketOf: RollUp['bucketOf']): RollUp {
  return { table, dictionary: finer.dictionary, count: 'points', finer, bucketOf };
}

export const POINTS: Level = { table: 'margay_sql_points', dictionary: SERIES, count: '1' };
export const SERIES_DAYS = rollUp('margay_sql_series_days', POINTS, dayOf);

export const FAMILY_PERIODS: Level = {
  table: 'margay_sql_family_periods',
  dictionary: FAMILIES,
  count: 'points',
};
export const FAMILY_DAYS = rollUp('margay_sql_family_days', FAMILY_PERIODS, dayOf);
export const FAMILY_MONTHS = rollUp('margay_sql_family_months', FAMILY_DAYS, monthOf);
