import type { Reply } from '../api/replies';

export type Point = Reply<'GET v2/dataframes'>['dataframes'][number]['usage'][string][number];

/** They only repeat the period. */
const CALENDAR_LABELS = ['week_of_the_year', 'day_of_the_year', 'month', 'year'];

/** A point's labels in the spelling by which the API filters them. */
export function labelsOf({
  groupby,
  metadata,
}: Pick<Point, 'groupby' | 'metadata'>): [name: string, value: string | null][] {
  return Object.entries({ ...groupby, ...metadata, ...groupby })
    .filter(([name]) => !CALENDAR_LABELS.includes(name))
    .map(([name, value]) => [name, typeof value === 'boolean' ? (value ? 'True' : 'False') : value]);
}
