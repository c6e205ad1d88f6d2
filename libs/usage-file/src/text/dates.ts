import { InvalidInputError, parseTime, type Instant } from '@margay/sdk';
import { detached } from './lines';
import { zoneReader } from './time-zone';
import { quoted } from '../messages';

export type DateOrder = 'day-first' | 'month-first';

type Day = readonly [year: string, month: string, day: string];

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30) / 1000;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4}|\d\d)(?!\d)/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})(?!\d)/i;
const CLOCK =
  /^(?:(?:T|,? (?:at )?)(\d\d?)(?::?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)?(?: ?([ap])\.?m\.?)?)? ?(Z|UTC|GMT)?(?:([+-]\d\d(?::?\d\d)?)(?: (?:[a-z]{3,5}|[+-]\d{2,4}))?)?$/i;
const ISO_UTC = /^(\d{4}-\d\d-\d\dT\d\d):([0-5]\d):([0-5]\d)(?:\.\d+)?(?:Z|\+00:00)$/;
const REMEMBERED_TIMES = 5000;

/** Whether the date begins with a day and a month in figures, which come in either order. */
export function needsDateOrder(cell: string): boolean {
  return YEAR_LAST.test(cell);
}

/** The order of a date that can be read in one way only. */
export function dateOrderOf(cell: string): DateOrder | undefined {
  const [, first, , second] = YEAR_LAST.exec(cell) ?? [];
  if (Number(first) > 12) return 'day-first';
  return Number(second) > 12 ? 'month-first' : undefined;
}

/** Reads the usual spellings of a time. It remembers the latest, since a file repeats few times often. */
export function timeReader(timezone: string, order: DateOrder | undefined): (cell: string) => Instant {
  const inZone = zoneReader(timezone);
  const known = new Map<string, Instant>();
  const remember = (cell: string, instant: Instant): Instant => {
    if (known.size >= REMEMBERED_TIMES) known.clear();
    known.set(detached(cell), instant);
    return instant;
  };
  const read = (cell: string): Instant => known.get(cell) ?? remember(cell, readTime(cell, order, inZone));
  return (cell) => {
    const instant = known.get(cell);
    if (instant !== undefined) return instant;
    // The times of events seldom repeat, but their hours do.
    const [, hour, minutes, seconds] = ISO_UTC.exec(cell) ?? [];
    return hour ? read(`${hour}:00Z`) + Number(minutes) * 60 + Number(seconds) : read(cell);
  };
}

function readTime(cell: string, order: DateOrder | undefined, inZone: (wall: Instant) => Instant): Instant {
  if (cell === '') throw new InvalidInputError('the time is missing');
  if (/^\d{10}([.,]\d+)?$|^\d{13}$/.test(cell)) return Number(cell.slice(0, 10));
  if (/^[3-7]\d{4}([.,]\d+)?$/.test(cell)) {
    return inZone(SPREADSHEET_EPOCH + Math.round(Number(cell.replace(',', '.')) * 86_400));
  }
  const text = cell.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const [date, length] = readDay(text, order) ?? [];
  const clock = CLOCK.exec(text.slice(length));
  const [, hour = '0', minute = '00', second = '00', half, utc, offset] = clock ?? [];
  const hour24 = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const notATime = `${quoted(cell)} is not a time such as 2026-11-02 14:00`;
  if (!date || !clock || (half && Number(hour) > 12)) throw new InvalidInputError(notATime);
  const [year, month, day] = date;
  const iso = `${year.padStart(4, '20')}-${two(month)}-${two(day)}T${two(hour24)}:${minute}:${second}`;
  let instant: Instant;
  try {
    instant = parseTime(iso + (offset ?? ''));
  } catch (cause) {
    throw new InvalidInputError(order ? `${notATime}, read ${order}` : notATime, { cause });
  }
  return (utc ?? offset) ? instant : inZone(instant);
}

/** The day at the start of `text`, and how many characters it takes. */
function readDay(text: string, order: DateOrder | undefined): [Day, number] | undefined {
  let match: string[] | null;
  if ((match = YEAR_FIRST.exec(text))) {
    const [all = '', year = '', month, day, compactMonth = '', compactDay = ''] = match;
    return [[year, month ?? compactMonth, day ?? compactDay], all.length];
  }
  if ((match = DAY_THEN_NAME.exec(text))) {
    const [all = '', day = '', name = '', year = ''] = match;
    return [[year, monthNamed(name), day], all.length];
  }
  if ((match = NAME_THEN_DAY.exec(text))) {
    const [all = '', name = '', day = '', year = ''] = match;
    return [[year, monthNamed(name), day], all.length];
  }
  if (!(match = YEAR_LAST.exec(text))) return undefined;
  const [all = '', first = '', separator, second = '', year = ''] = match;
  // Whoever writes dots puts the day first.
  if (order === undefined && separator !== '.' && Number(first) !== Number(second)) {
    throw new InvalidInputError(
      `the date ${quoted(all)} can be read in two ways; set date_order to day-first or month-first`,
    );
  }
  return [order === 'month-first' ? [year, first, second] : [year, second, first], all.length];
}

function monthNamed(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function two(digits: string | number): string {
  return String(digits).padStart(2, '0');
}
