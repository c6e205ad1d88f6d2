/** Milliseconds since 1970. The console shows all times in UTC, as periods are. */
export type Time = number;

export interface Span {
  readonly begin: Time;
  readonly end: Time;
}

export type DateForm = 'November' | 'November 2026' | 'Nov 2026' | '5 Nov' | '5 Nov 2026' | '5 Nov, 09:00';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** Reads ISO 8601; a time without a zone is in UTC. Gives NaN for anything else. */
export function parseTime(text: string): Time {
  const [, date, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+ -]\d\d:\d\d)?)?$/.exec(text) ?? [];
  return date ? Date.parse(`${date}T${clock}${zone.replace(' ', '+')}`) : NaN;
}

export function isoTime(time: Time): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}

export function spanQuery({ begin, end }: Span): { begin: string; end: string } {
  return { begin: isoTime(begin), end: isoTime(end) };
}

export function formatTime(time: Time | string): string {
  const iso = isoTime(typeof time === 'string' ? parseTime(time) : time);
  return iso.replace('T', ' ').replace(/(:00)?Z$/, '');
}

const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');

/** `form` is how 09:00 on 5 November 2026 would be written. Not through `Intl`, whose start delays a page by 50 ms. */
export function formatDate(time: Time, form: DateForm): string {
  const date = new Date(time);
  const [day, month = '', year] = [date.getUTCDate(), MONTH_NAMES[date.getUTCMonth()], date.getUTCFullYear()];
  const short = month.slice(0, 3);
  const forms = {
    November: month,
    'November 2026': `${month} ${year}`,
    'Nov 2026': `${short} ${year}`,
    '5 Nov': `${day} ${short}`,
    '5 Nov 2026': `${day} ${short} ${year}`,
    '5 Nov, 09:00': `${day} ${short}, ${date.toISOString().slice(-13, -8)}`,
  };
  return forms[form];
}

export function monthOf(time: Time, monthsLater = 0): Span {
  const date = new Date(time);
  const first = (more: number) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + monthsLater + more);
  return { begin: first(0), end: first(1) };
}

/** The span of equal length just before. Whole months give whole months. */
export function previousSpan({ begin, end }: Span): Span {
  if (monthOf(begin).begin !== begin || monthOf(end).begin !== end)
    return { begin: 2 * begin - end, end: begin };
  const months = Math.round((end - begin) / (30.44 * DAY));
  return { begin: monthOf(begin, -months).begin, end: begin };
}

export function formatSpan({ begin, end }: Span): string {
  const month = monthOf(begin);
  if (month.begin === begin && month.end === end) return formatDate(begin, 'November 2026');
  if (begin % DAY !== 0 || end % DAY !== 0) return `${formatTime(begin)} to ${formatTime(end)}`;
  const days = [begin, end - DAY].map((day) => formatDate(day, '5 Nov 2026'));
  return [...new Set(days)].join(' to ');
}

export function formatDuration(seconds: number): string {
  if (seconds < 7200) return `${Math.ceil(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

/** A month is written as 2026-11. */
export function addMonths(month: string, count: number): string {
  return isoTime(monthOf(parseTime(`${month}-01`), count).begin).slice(0, 7);
}

export function formatMonth(month: string): string {
  return formatDate(parseTime(`${month}-01`), 'November 2026');
}
