import type { SiteSources } from '@margay/core';
import { field, InvalidInputError, parseFields, type Field, type Instant } from '@margay/sdk';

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

/** `--port`, as overrides of the configuration. */
export function portOption(text: string | undefined): SiteSources['overrides'] {
  if (text === undefined) return undefined;
  return { api: { port: String(countOption('port', text, { min: 0, max: 65_535 })) } };
}
