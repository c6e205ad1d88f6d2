import { spellingOf } from '../names';
import type { ReadOptions } from '../options';
import { LAYOUTS } from './layouts';

/** Which of a file's columns hold what. */
export interface Columns {
  /** One column, or a date's and a time of day's. */
  readonly time: readonly string[];
  readonly end?: string;
  readonly duration?: string;
  /** The first of them that a row fills. */
  readonly scope: readonly string[];
  /** Either these two, or `wide`. */
  readonly metric?: string;
  readonly value?: string;
  /** Each is a metric, under this spelling. */
  readonly wide: readonly string[];
  readonly id: readonly string[];
  readonly unit?: string;
  /** Those that are no labels. */
  readonly consumed: readonly string[];
  /** What the file would need to have. It cannot be read unless this is empty. */
  readonly missing: readonly string[];
}

const DEFAULT_SCOPE_KEY = 'project_id';
const STARTS = ['start', 'begin', 'start_time'];
const ENDS = ['end', 'end_time'];

/** In JSON, `names` are only the first object's keys, so a column that an option names need not be there. */
export function chooseColumns(names: readonly string[], isJson: boolean, options: ReadOptions): Columns {
  const layout = LAYOUTS[options.layout];
  const defaults = layout.columns;
  const missing: string[] = [];
  const find = (choices: readonly string[] = []): string | undefined =>
    choices
      .map((name) => spellingOf(name, names) ?? (isPathInto(names, name) ? name : undefined))
      .find(Boolean);
  const need = (choices: readonly string[]): string => find(choices) ?? (missing.push(choices[0] ?? ''), '');
  const named = (name: string): string => (isJson ? (find([name]) ?? name) : need([name]));
  const optional = (name: string | undefined): string | undefined => name && named(name);
  const usual = (choices: readonly string[] = []): string =>
    isJson && layout.hasBlanks ? named(choices[0] ?? '') : need(choices);

  const startsAndEnds =
    !layout.signature && !find(defaults.time) && find(STARTS) && find([...ENDS, 'duration']);
  const hasDateAndTime = !layout.signature && !isJson && find(['date']) && find(['time']);
  const time =
    options.time_column?.map((name) => need([name])) ??
    (hasDateAndTime ? [['date'], ['time']] : [startsAndEnds ? STARTS : defaults.time]).map(need);
  const isGiven = options.end_column !== undefined || options.duration_column !== undefined;
  const end = isGiven ? optional(options.end_column) : find(startsAndEnds ? ENDS : defaults.end);
  const duration =
    isGiven || end ? optional(options.duration_column) : startsAndEnds ? find(['duration']) : undefined;

  const wide = options.value_columns ?? names.filter((name) => name !== '' && layout.isMetric?.(name));
  const isWide = options.value_columns !== undefined || layout.isMetric !== undefined;
  const metric = isWide
    ? undefined
    : need(options.metric_column ? [options.metric_column] : (defaults.metric ?? []));
  const value = isWide ? undefined : (optional(options.value_column) ?? usual(defaults.value));
  if (isWide && wide.length === 0) missing.push('for a quantity');
  if (layout.signature?.[0]) need(layout.signature[0]);
  if (defaults.end && !isGiven) need(defaults.end);

  const { scope_column, scopeKey } = options;
  const fallbacks = scopeKey === DEFAULT_SCOPE_KEY ? (defaults.scope ?? []) : [];
  const asTag = layout.tags && fallbacks.length === 0 ? [`${layout.tags}.${scopeKey}`] : [];
  const scope = scope_column ? [named(scope_column)] : [scopeKey, ...fallbacks, ...asTag];
  const id = options.id_columns?.map(named) ?? (layout.id ?? []).filter((name) => isJson || find([name]));
  const headings = options.value_columns?.map(named) ?? wide;
  const values = layout.metricsIn ? [] : headings;
  const consumed = [...time, end, duration, metric, value, ...values, ...(layout.noise ?? [])].filter(
    (name) => name !== undefined,
  );
  const unit = options.value_column ? undefined : find(defaults.unit);
  return {
    time,
    end,
    duration,
    scope,
    metric,
    value,
    wide,
    id,
    unit,
    consumed,
    missing: [...new Set(missing)],
  };
}

function isPathInto(names: readonly string[], path: string): boolean {
  return path.includes('.') && spellingOf(path.slice(0, path.indexOf('.')), names) !== undefined;
}
