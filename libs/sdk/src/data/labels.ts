import { InvalidInputError } from '../errors';
import { tryDecimal } from './decimal';
import { isRecord, stringifyJson } from './json';
import { isJsonNumber, JsonNumber } from './json-number';

export type LabelValue = string | boolean | JsonNumber | null;

/** Frozen and without a prototype, so that any text is safe as a name. */
export type Labels = Readonly<Record<string, LabelValue>>;

/** Labels on the way in. Numbers of any kind are accepted; a list or object is kept as its JSON text. */
export type LabelsInput = Readonly<Record<string, unknown>>;

/** Checks and freezes labels. Where several sources hold a name, the last wins. */
export function toLabels(...sources: readonly LabelsInput[]): Labels {
  if (sources.length === 1 && isFinished(sources[0]!)) return sources[0];
  const labels: Record<string, LabelValue> = Object.setPrototypeOf({}, null) as Record<string, LabelValue>;
  for (const source of sources) {
    for (const name of Object.keys(source)) {
      const value = source[name];
      if (value !== undefined) labels[name] = typeof value === 'string' ? value : toLabelValue(name, value);
    }
  }
  return Object.freeze(labels);
}

function isFinished(source: LabelsInput): source is Labels {
  if (Object.getPrototypeOf(source) !== null || !Object.isFrozen(source)) return false;
  for (const name in source) if (typeof source[name] !== 'string') return false;
  return true;
}

function toLabelValue(name: string, value: unknown): LabelValue {
  if (value === null || typeof value === 'boolean' || isJsonNumber(value)) return value;
  if (Number.isFinite(value) || tryDecimal(value)) return new JsonNumber(stringifyJson(value));
  if (Array.isArray(value) || isRecord(value)) return stringifyJson(value);
  throw new InvalidInputError(`label '${name}' must be text, a finite number, a boolean or null`);
}

/**
 * The text by which a label is matched, filtered and grouped: a number as it was written, a boolean
 * as `True` or `False`. A label that is null or absent has none.
 */
export function labelText(value: LabelValue | undefined): string | null {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return value?.text ?? null;
}

/** JSON with the names sorted: equal for equal labels, whatever their order. */
export function canonicalLabels(labels: Labels): string {
  const members = sortedNames(labels).map(([name, prefix]) => prefix + stringifyJson(labels[name]));
  return `{${members.join(',')}}`;
}

/** The latest lists of names, since the series of one metric all have the same. */
const recentNames: { given: string[]; sorted: [name: string, prefix: string][] }[] = [];
const RECENT_NAMES = 8;

function sortedNames(labels: Labels): [name: string, prefix: string][] {
  const names = Object.keys(labels);
  for (const { given, sorted } of recentNames)
    if (given.length === names.length && given.every((name, index) => name === names[index])) return sorted;
  const sorted = names.toSorted().map((name): [string, string] => [name, `${JSON.stringify(name)}:`]);
  if (recentNames.unshift({ given: names, sorted }) > RECENT_NAMES) recentNames.pop();
  return sorted;
}
