import { tryDecimal, type Decimal } from '../data/decimal';
import { isRecord } from '../data/json';
import { isJsonNumber } from '../data/json-number';
import { parseTime, type Instant } from '../data/time';
import { InvalidInputError } from '../errors';
import { isStorableText } from '../storable-text';

const TRUE = /^(true|t|yes|y|on|1)$/i;
const FALSE = /^(false|f|no|n|off|0)$/i;

function scalarText(raw: unknown): string | undefined {
  if (typeof raw === 'string') return raw;
  return typeof raw === 'number' || isJsonNumber(raw) ? raw.toString() : undefined;
}

export function text(raw: unknown): string {
  const value = scalarText(raw);
  if (value === undefined) throw new InvalidInputError('must be text');
  if (!isStorableText(value)) throw new InvalidInputError('must be valid Unicode with no NUL character');
  return value;
}

export function decimal(raw: unknown): Decimal {
  const value = tryDecimal(scalarText(raw)?.trim() ?? raw);
  if (!value) throw new InvalidInputError('must be a number, such as 12 or 0.5');
  return value;
}

export function number(raw: unknown): number {
  const value = decimal(raw).toNumber();
  if (!Number.isFinite(value)) throw new InvalidInputError('is too large');
  return value;
}

export function integer(raw: unknown): number {
  const value = tryDecimal(scalarText(raw)?.trim());
  if (!value?.isInteger()) throw new InvalidInputError('must be a whole number');
  if (!Number.isSafeInteger(value.toNumber())) throw new InvalidInputError('is too large');
  return value.toNumber();
}

export function boolean(raw: unknown): boolean {
  if (typeof raw === 'boolean') return raw;
  const word = scalarText(raw)?.trim() ?? '';
  if (!TRUE.test(word) && !FALSE.test(word)) throw new InvalidInputError('must be true or false');
  return TRUE.test(word);
}

export function time(raw: unknown): Instant {
  return parseTime(text(raw));
}

export function commaList(joined: string): string[] {
  return joined
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

export function dictionary(raw: unknown): Readonly<Record<string, string>> {
  if (isRecord(raw)) return Object.fromEntries(Object.entries(raw).map(([key, value]) => [key, text(value)]));
  const pairs = commaList(text(raw)).map((pair) => {
    const colon = pair.indexOf(':');
    if (colon < 1) throw new InvalidInputError('must be pairs such as key:value,key:value');
    return [pair.slice(0, colon).trim(), pair.slice(colon + 1).trim()] as const;
  });
  return Object.fromEntries(pairs);
}
