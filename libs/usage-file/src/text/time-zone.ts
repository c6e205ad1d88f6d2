import type { Instant } from '@margay/sdk';
import { formatTime, InvalidInputError } from '@margay/sdk';

const DAY = 86_400;

export function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}

/** Turns a wall-clock time, given as if it were UTC, into the instant at which `timeZone` showed it. */
export function zoneReader(timeZone: string): (wallClock: Instant) => Instant {
  if (timeZone === 'UTC') return (wallClock) => wallClock;
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (instant: Instant): number => {
    const [, sign, hours = 0, minutes = 0] =
      /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant * 1000)) ?? [];
    return (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  };
  return (wallClock) => {
    const offsets = new Set([offsetAt(wallClock - DAY), offsetAt(wallClock + DAY)]);
    const [offset, other] = [...offsets].filter((candidate) => offsetAt(wallClock - candidate) === candidate);
    if (offset !== undefined && other === undefined) return wallClock - offset;
    throw new InvalidInputError(
      `${formatTime(wallClock).slice(0, -1)} happened ${offset === undefined ? 'never' : 'twice'} in ` +
        `${timeZone}, where the clocks changed; write it with its offset`,
    );
  };
}
