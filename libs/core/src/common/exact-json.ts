import { Decimal } from '@margay/sdk';
import { parse } from 'lossless-json';

/** Reads what `stringifyJson` stored, with every number as a `Decimal`. */
export function parseStored<T>(text: string): T {
  return parse(text, null, (digits) => new Decimal(digits)) as T;
}
