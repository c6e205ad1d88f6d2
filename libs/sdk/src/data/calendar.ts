import type { Instant } from './time';

/** The labels that the host adds to the `groupby` of every collected point, unless the source sends them. */
export const CALENDAR_LABELS = ['week_of_the_year', 'day_of_the_year', 'month', 'year'] as const;

export type CalendarLabels = Readonly<Record<(typeof CALENDAR_LABELS)[number], string>>;

/** The calendar labels of a period that begins at `begin`, in UTC. Weeks start on Sunday and run 00 to 53. */
export function calendarLabels(begin: Instant): CalendarLabels {
  const date = new Date(begin * 1000);
  const newYear = new Date(date).setUTCMonth(0, 1);
  const daysGone = (date.getTime() - newYear) / 86_400_000;
  return {
    week_of_the_year: String(Math.floor((daysGone + 7 - date.getUTCDay()) / 7)).padStart(2, '0'),
    day_of_the_year: String(daysGone + 1),
    month: String(date.getUTCMonth() + 1),
    year: String(date.getUTCFullYear()),
  };
}
