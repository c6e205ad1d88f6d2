import { InvalidInputError, isMargayError, labelText, type Instant, type Labels } from '@margay/sdk';

/** The rows of one file that have the same metric and labels. */
export interface RowSeries {
  readonly metric: string;
  readonly labels: Labels;
  /** The file and line of its first row. */
  readonly place: string;
  readonly times: Instant[];
  /** One for each time: a plain decimal, or `NaN`. */
  readonly values: string[];
}

/** All files as they were at one moment. A new object whenever one has changed. */
export interface Usage {
  readonly series: readonly RowSeries[];
  /** When a file last changed. */
  readonly writtenAt: Instant;
  /** The time of the newest row; minus infinity with no rows. */
  readonly newestRow: Instant;
}

/** A name without what people vary in a heading, so that `Project ID` is `project_id`. */
export function plainName(name: string): string {
  return name
    .normalize()
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');
}

/** The label of that name, or else of that name spelled another way. */
export function findLabel({ labels }: RowSeries, name: string): Labels[string] | undefined {
  if (name in labels) return labels[name];
  const plain = plainName(name);
  const spelling = Object.keys(labels).find((other) => plainName(other) === plain);
  return spelling === undefined ? undefined : labels[spelling];
}

/** Usage that belongs to nobody cannot be billed, so it is an error. */
export function scopeOf(series: RowSeries, scopeKey: string): string {
  const scopeId = labelText(findLabel(series, scopeKey));
  if (scopeId) return scopeId;
  const others = Object.keys(series.labels).join(', ') || 'none';
  throw new InvalidInputError(
    `${series.place}: the row has no value for the scope key '${scopeKey}' (its labels: ${others})`,
  );
}

export function placeOf(file: string, line: number): string {
  return `${file}, line ${line}`;
}

/** `error`, with its place in front if it is about the input. */
export function located(error: unknown, file: string, line: number): unknown {
  if (!isMargayError(error, 'invalid')) return error;
  return new InvalidInputError(`${placeOf(file, line)}: ${error.message}`, { cause: error });
}

/** A cell as it is shown in a message. */
export function quoted(text: string): string {
  return `'${text.slice(0, 60)}'`;
}
