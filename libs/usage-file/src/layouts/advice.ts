import { InvalidInputError, isRecord, labelText, toLabels } from '@margay/sdk';
import { plainName, spellingOf } from '../names';
import type { ReadOptions } from '../options';
import { timeReader } from '../text/dates';
import { readSheetNumber } from '../text/numbers';
import { LAYOUTS } from './layouts';

/** A column's name, and one of its cells. */
export type Sample = readonly (readonly [name: string, cell: string])[];

const MAX_SHOWN = 60;

/** A cell of the commonest form: figures, text that begins with one, or other text. One blank or slip then hides no column. */
export function typicalCell(cells: readonly string[]): string {
  const forms: string[][] = [[], [], []];
  for (const cell of cells.map((text) => text.trim()).filter(Boolean))
    forms[/^\P{L}*\d\P{L}*$/u.test(cell) ? 0 : /^\d/.test(cell) ? 1 : 2]!.push(cell);
  return forms.reduce((most, form) => (form.length > most.length ? form : most))[0] ?? '';
}

/** The paths of an object's members, to two levels. */
export function sampleOf(members: Record<string, unknown>, prefix = ''): Sample {
  return Object.entries(members).flatMap(([key, value]): Sample => {
    if (isRecord(value) && !prefix && Object.keys(value).length > 0) return sampleOf(value, `${key}.`);
    return [
      [
        prefix + key,
        Array.isArray(value) || isRecord(value) ? '' : (labelText(toLabels({ value }).value) ?? ''),
      ],
    ];
  });
}

/** A file lacks the columns that the options name. `advised` are options that might read it; `<...>` is a blank to fill in. */
export class MissingColumns extends InvalidInputError {
  constructor(
    message: string,
    readonly advised?: Readonly<Record<string, string>>,
  ) {
    super(message);
  }
}

/** The options that an error from reading advises, if it does. */
export function advisedOptions(error: unknown): MissingColumns['advised'] {
  if (error instanceof MissingColumns) return error.advised;
  return error instanceof Error ? advisedOptions(error.cause) : undefined;
}

/** Refuses a file for `reason`, with the columns that it has and the options that would read it. */
export function missingColumns(reason: string, sample: Sample, options: ReadOptions): MissingColumns {
  const names = sample.map(([name]) => name).filter((name) => name !== '');
  const shown = names.slice(0, MAX_SHOWN).map((name) => name.slice(0, MAX_SHOWN));
  if (names.length < 2) return new MissingColumns(`${reason} No columns were found.`);
  const layout = layoutOf(names.flatMap((name) => [name, name.split('.')[0] ?? '']));
  const advised = layout && layout !== options.layout ? { layout } : guessedOptions(sample, options);
  const lines = Object.entries(advised).map(
    ([option, text]) => `\n    ${`${option} = ${text}`.slice(0, 500)}`,
  );
  const found = `The columns found: ${shown.join(', ')}${names.length > shown.length ? ', ...' : ''}.`;
  return new MissingColumns(
    `${reason} ${found} To read them, put in [collector_file]:${lines.join('')}`,
    advised,
  );
}

function layoutOf(names: readonly string[]): string | undefined {
  const has = (choices: readonly string[]): boolean => choices.some((name) => spellingOf(name, names));
  return Object.entries(LAYOUTS).find(
    ([, { signature, columns }]) => signature?.every(has) && has(columns.time),
  )?.[0];
}

function guessedOptions(sample: Sample, { layout, scopeKey }: ReadOptions): Record<string, string> {
  const where = (read: (cell: string) => unknown): string[] =>
    sample.filter(([name, cell]) => name !== '' && succeeds(() => read(cell))).map(([name]) => name);
  const like = (pattern: RegExp, names: string[]) => names.find((name) => pattern.test(plainName(name)));
  const all = where(() => true);
  const numeric = where(
    (cell) => succeeds(() => readSheetNumber(cell, 'point')) || readSheetNumber(cell, 'comma'),
  );
  const times = where(timeReader('UTC', 'day-first'))
    .concat(where(timeReader('UTC', 'month-first')))
    .filter((name) => !numeric.includes(name) || like(/time|date|start|end|_at$|^ts$/, [name]));
  const end = like(/end|stop|until|finish|^to$/, times);
  const time = times.find((name) => name !== end);
  const duration = end ? undefined : like(/duration|elapsed/, all);
  const scope =
    spellingOf(scopeKey, all) ??
    like(/project|account|tenant|customer|client|namespace|team|department|cost_?cent|owner/, all);
  const values = numeric.filter(
    (name) => ![...times, duration, scope].includes(name) && !like(/id$/, [name]),
  );
  const metric = like(
    /metric|meter|service|product|sku|item|type/,
    all.filter((name) => !numeric.includes(name)),
  );
  const value =
    like(/value|quantity|qty|amount|usage|volume/, values) ?? (values.length === 1 ? values[0] : undefined);
  const options = {
    layout: layout === 'plain' ? undefined : 'plain',
    time_column: time ?? '<the column with the time>',
    end_column: end,
    duration_column: duration,
    scope_column:
      scope === spellingOf(scopeKey, all) && scope ? undefined : (scope ?? '<the column that says who pays>'),
    ...(metric && value
      ? { metric_column: metric, value_column: value }
      : { value_columns: values.join(', ') || '<the columns with quantities>' }),
  };
  return Object.fromEntries(
    Object.entries(options).flatMap(([option, text]) => (text ? [[option, text]] : [])),
  );
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
