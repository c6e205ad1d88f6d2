import { sum, type Amount, type Decimal } from '../values/amounts';
import { DAY, type Span, type Time } from '../values/time';

const PACE_WINDOW = 7 * DAY;

/**
 * The month's charges so far, plus the rest of the month at the pace of the last seven days that are
 * rated. `rated` is the part of the month in which anything at all has been charged.
 */
export function projectMonth(
  charges: readonly { begin: Time; rate: Amount }[],
  rated: Span,
  monthEnd: Time,
): Decimal {
  const paceBegin = Math.max(rated.begin, rated.end - PACE_WINDOW);
  const recent = sum(charges.filter(({ begin }) => begin >= paceBegin).map(({ rate }) => rate));
  const toCome = recent.times(Math.max(0, monthEnd - rated.end)).div(rated.end - paceBegin);
  return sum([...charges.map(({ rate }) => rate), toCome]);
}
