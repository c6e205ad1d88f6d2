import { InvalidInputError, messageOf } from '../errors';
import { tryDecimal, type Decimal } from './decimal';
import { isRecord } from './json';
import { parseTime, type Instant } from './time';

// Checks for `fromDict`. A request may hold a million points, too many for a general validator.

export function invalid(path: string, reason: string): InvalidInputError {
  return new InvalidInputError(`${reason} (path: '${path}')`);
}

function expected(what: string, value: unknown, path: string): InvalidInputError {
  return invalid(path, value === undefined ? 'required key not provided' : `expected ${what}`);
}

export function checkRecord(value: unknown, path: string, keys?: readonly string[]): Record<string, unknown> {
  if (!isRecord(value)) throw expected('an object', value, path);
  const extra = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (extra !== undefined) throw invalid(`${path}.${extra}`, 'extra keys not allowed');
  return value;
}

export function checkList(value: unknown, path: string): readonly unknown[] {
  if (!Array.isArray(value)) throw expected('a list', value, path);
  return value;
}

export function checkText(value: unknown, path: string): string {
  if (typeof value !== 'string') throw expected('text', value, path);
  return value;
}

/** A JavaScript number counts as its shortest text, which is what a JSON writer would send. */
export function checkDecimal(value: unknown, path: string): Decimal {
  const decimal = tryDecimal(typeof value === 'number' ? String(value) : value);
  if (!decimal) throw expected('a finite number', value, path);
  return decimal;
}

export function checkTime(value: unknown, path: string): Instant {
  const text = value instanceof Date ? String(value.toJSON()) : checkText(value, path);
  try {
    return parseTime(text);
  } catch (error) {
    throw invalid(path, messageOf(error));
  }
}
