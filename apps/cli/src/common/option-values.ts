import { parseFilters, windowOf, type Selection } from '@margay/core';
import { field, InvalidInputError, parseFields, type Field, type Instant } from '@margay/sdk';

/** The options that choose stored points. */
export interface SelectionOptions {
  readonly begin?: string;
  readonly end?: string;
  readonly scope?: string[];
  readonly filter?: string[];
}

/** The value of `--name`, read as a route would read it. */
export function optionValue<T>(name: string, text: string | undefined, kind: Field<T>): T {
  const { values, faults } = parseFields({ value: kind }, { value: text });
  if (faults[0]) throw new InvalidInputError(`--${name}: ${faults[0].reason}`);
  return values.value;
}

export function timeOption(name: string, text: string): Instant;
export function timeOption(name: string, text: string | undefined): Instant | undefined;
export function timeOption(name: string, text: string | undefined): Instant | undefined {
  return optionValue(name, text, field.time());
}

export function countOption(name: string, text: string, range: { min: number; max?: number }): number {
  return optionValue(name, text, field.integer({ ...range, required: true }));
}

export function selectionOption({ begin, end, scope, filter = [] }: SelectionOptions): Selection {
  const window = windowOf({ begin: timeOption('begin', begin), end: timeOption('end', end) });
  return { ...window, scopeIds: scope, filters: parseFilters(filter) };
}
