import { parse } from 'lossless-json';
import { InvalidInputError, messageOf } from '../errors';
import { tryDecimal } from './decimal';
import { isJsonNumber, JsonNumber } from './json-number';

/** Parses JSON with every number as a {@link JsonNumber}. A key with two different values is an error. */
export function parseJson(text: string): unknown {
  try {
    return parse(text, null, (digits) => new JsonNumber(digits));
  } catch (cause) {
    throw new InvalidInputError(`invalid JSON: ${messageOf(cause)}`, { cause });
  }
}

/** Like `JSON.stringify`, but decimals, big integers and {@link JsonNumber}s become exact bare numbers. */
export function stringifyJson(value: unknown): string {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  if (!isRecord(value)) {
    if (isJsonNumber(value)) return value.text;
    const decimal = tryDecimal(value);
    if (decimal) return decimal.toFixed();
    if ('toJSON' in value) return stringifyJson((value.toJSON as () => unknown)());
  }
  let members = '';
  for (const [key, member] of Object.entries(value)) {
    if (member !== undefined) members += `${members && ','}${JSON.stringify(key)}:${stringifyJson(member)}`;
  }
  return `{${members}}`;
}

/** Whether `value` is a plain object, as opposed to an array, a number or an instance of a class. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
