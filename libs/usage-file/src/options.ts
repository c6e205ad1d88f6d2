import { field, type Values } from '@margay/sdk';
import { encodingExists } from 'iconv-lite';
import { LAYOUTS, type LayoutName } from './layouts/layouts';
import { isTimeZone } from './text/time-zone';

const names = (description: string) => field.list(field.text(), { description });

/** The options that the file fetcher and the file collector share. */
export const FILE_OPTIONS = {
  path: field.path({
    required: true,
    description: 'A CSV or JSON Lines file, or a folder of them. They may be compressed with gzip.',
  }),
  recursive: field.boolean({ default: false, description: 'Read subfolders too.' }),
  include: names(
    'Names of the files to read in a folder, such as *.txt. Default: .csv, .tsv, .jsonl and .ndjson files.',
  ),
  exclude: names('Names of files and subfolders that hold no usage, such as archive or *.md.'),
  layout: field.choice(Object.keys(LAYOUTS) as LayoutName[], {
    default: 'plain',
    description: 'Which program wrote the files. The options that name columns override it.',
  }),
  time_column: names("The column with a row's time or start; or two, with the date and the time of day."),
  end_column: field.text({ description: 'The column with the end of a row that lasts.' }),
  duration_column: field.text({
    description: 'The column that says how long a row lasts, such as 5400 or 1h30m.',
  }),
  empty_end: field.choice(['running', 'instant'], {
    description: 'Whether a row with no end or duration lasts until its file was written, or does not last.',
  }),
  scope_column: field.text({
    description: 'The column with the scope. Default: the one named as the scope key.',
  }),
  metric_column: field.text({ description: "The column with the metric's name." }),
  value_column: field.text({ description: 'The column with the value, or a path such as data.value.' }),
  value_columns: names(
    'Columns that each hold a metric of their name, in place of metric_column and value_column.',
  ),
  id_columns: names(
    'Columns that together identify a row. A row that is repeated counts once, as last written.',
  ),
  encoding: field.text({
    description: 'Code page of files that are neither UTF-8 nor UTF-16, such as windows-1252.',
  }),
  decimal_mark: field.choice(['point', 'comma'], {
    description: 'How CSV numbers are written. Default: what the numbers of each file show.',
  }),
  date_order: field.choice(['day-first', 'month-first'], {
    description: 'How to read 02/11/2026. Default: what the dates of each file show.',
  }),
  timezone: field.text({
    default: 'UTC',
    description: 'Zone of times that name none, such as Europe/Paris.',
  }),
  settle_seconds: field.number({
    default: 1,
    min: 0,
    max: 60,
    description: 'How long a file must have been left alone before it is read.',
  }),
};

export type FileOptions = Values<typeof FILE_OPTIONS>;

/** All that decides how the files are read. */
export type ReadOptions = FileOptions & { readonly scopeKey: string };

export function checkFileOptions(options: FileOptions): string[] {
  const { encoding, timezone, time_column, value_columns, layout } = options;
  const faults = [];
  if (options.end_column && options.duration_column)
    faults.push('set end_column or duration_column, not both');
  if (time_column && ![1, 2].includes(time_column.length)) faults.push('time_column takes one column or two');
  if (value_columns?.length === 0) faults.push('value_columns must name a column');
  if ((value_columns ?? LAYOUTS[layout].isMetric) && (options.metric_column ?? options.value_column)) {
    const cause = value_columns ? 'value_columns' : `layout = ${layout}`;
    faults.push(`with ${cause} each metric has its own column; take out metric_column and value_column`);
  }
  if (encoding !== undefined && !encodingExists(encoding)) {
    faults.push(`encoding '${String(encoding)}' is not known; use a name such as windows-1252 or shift_jis`);
  }
  if (!isTimeZone(timezone))
    faults.push(`timezone '${timezone}' is not known; use a name such as Europe/Paris`);
  return faults;
}
