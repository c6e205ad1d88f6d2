import { Decimal, type Amount } from '../values/amounts';
import { DAY, type Span, type Time } from '../values/time';

const PACE_WINDOW = 7 * DAY;

/** The last seven days of `rated`, the part of a month in which anything at all has been charged. */
export function paceSpan(rated: Span): Span {
  return { begin: Math.max(rated.begin, rated.end - PACE_WINDOW), end: rated.end };
}

/** The month's `total` so far, plus the rest of the month at the pace of the `recent` charges, those of `pace`. */
export function projectMonth(
  total: Amount | Decimal,
  recent: Amount | Decimal,
  pace: Span,
  monthEnd: Time,
): Decimal {
  return new Decimal(recent)
    .times(Math.max(0, monthEnd - pace.end))
    .div(pace.end - pace.begin)
    .plus(total);
}
