type Labels = Readonly<Record<string, string | boolean | null>>;

export interface Labelled {
  readonly groupby: Labels;
  readonly metadata: Labels;
}

/** They only repeat the period. */
const CALENDAR_LABELS = ['week_of_the_year', 'day_of_the_year', 'month', 'year'];

/** A point's labels in the spelling by which the API filters them. */
export function labelsOf({ groupby, metadata }: Labelled): [name: string, value: string | null][] {
  return Object.entries({ ...groupby, ...metadata, ...groupby })
    .filter(([name]) => !CALENDAR_LABELS.includes(name))
    .map(([name, value]) => [name, typeof value === 'boolean' ? (value ? 'True' : 'False') : value]);
}
