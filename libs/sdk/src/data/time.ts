import { InvalidInputError } from '../errors';

/** Whole seconds since 1970-01-01T00:00:00Z. */
export type Instant = number;

/** A half-open span of time: `begin` belongs to it, `end` does not. */
export interface Period {
  readonly begin: Instant;
  readonly end: Instant;
}

/** How to read what a date leaves unsaid. */
export interface TimeDefaults {
  /** The zone of a time that names none. Default: `utc`. */
  readonly zone?: 'utc' | 'local';
  /** The `HH:MM:SS` of a date that has no time. Default: midnight. */
  readonly timeOfDay?: string;
}

const DATE = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](.+))?$/i;
const TIME =
  /^(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)?(?: ?(Z)|([+ -])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;
const LAST_INSTANT = Date.UTC(9999, 11, 31, 23, 59, 59) / 1000;
const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00Z') / 1000;

/**
 * Reads ISO 8601, extended or compact, with `T` or a space; a fraction of a second is dropped.
 * A space stands for the plus of an offset too, since that is what an unescaped URL makes of it.
 */
export function parseTime(text: string, defaults: TimeDefaults = {}): Instant {
  const [, year, month, day, time = defaults.timeOfDay ?? '00'] = DATE.exec(text.trim()) ?? [];
  const [, hour, minute = '00', second = '00', utc, sign, zoneHours, zoneMinutes = '0'] =
    TIME.exec(time) ?? [];
  const wallClock = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  let instant = Date.parse(`${wallClock}Z`) / 1000;
  const exists = !Number.isNaN(instant) && formatTime(instant) === `${wallClock}Z`;
  if (sign) instant -= (sign === '-' ? -60 : 60) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  else if (!utc && defaults.zone === 'local') instant = Date.parse(wallClock) / 1000;
  if (exists && instant >= FIRST_INSTANT && instant <= LAST_INSTANT) return instant;
  throw new InvalidInputError(`'${text.slice(0, 80)}' is not a time such as 2026-11-02T00:00:00Z`);
}

/** `2026-11-02T00:00:00Z`. */
export function formatTime(instant: Instant): string {
  return `${new Date(instant * 1000).toISOString().slice(0, 19)}Z`;
}

/** In this machine's zone, with its offset: `2026-11-02T01:00:00+01:00`. */
export function formatLocalTime(instant: Instant): string {
  const offset = Math.trunc(-new Date(instant * 1000).getTimezoneOffset());
  const zone = formatTime(Math.abs(offset) * 60).slice(11, 16);
  return `${formatTime(instant + offset * 60).slice(0, 19)}${offset < 0 ? '-' : '+'}${zone}`;
}

/** The calendar month, in UTC, that holds `instant`. */
export function monthOf(instant: Instant): Period {
  const date = new Date(instant * 1000);
  date.setUTCHours(0, 0, 0, 0);
  const begin = date.setUTCDate(1) / 1000;
  return { begin, end: date.setUTCMonth(date.getUTCMonth() + 1) / 1000 };
}
