import { InvalidInputError, tryDecimal } from '@margay/sdk';
import { quoted } from '../messages';

export type DecimalMark = 'point' | 'comma';

const WHOLE = /^-?\d{1,40}$/;
const PLAIN = /^-?\d{1,40}\.\d{1,40}$/;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
// What a spreadsheet shows, and saves, of a number with more than eleven digits.
const CUT_BY_SPREADSHEET = /^\d[.,]\d{5}E\+(1[1-9]|[2-9]\d)$/;

function spelling(mark: string, groupMark: string): RegExp {
  const separator = `[${groupMark} '’\u00a0\u202f\u2009]`;
  const grouped = `[1-9]\\d{0,2}(?:${separator}\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3}`;
  return new RegExp(`^([+-]?)(${grouped}|\\d*)(?:[${mark}](\\d*))?([eE][+-]?\\d+)?$`);
}
const SPELLINGS = { point: spelling('.', ','), comma: spelling(',', '.') };

function readWith(mark: DecimalMark, cell: string): string | undefined {
  const match = SPELLINGS[mark].exec(cell.replace(/^[−–]/, '-'));
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = ''] = match;
  if (mark === 'comma' && whole.includes(',')) return undefined;
  const text = `${sign}${whole.replace(/\D/g, '')}${fraction && '.'}${fraction}${exponent}`;
  return tryDecimal(text) && text;
}

/** The mark of a number that can be read in one way only, and `either` for one that differs by it. */
export function decimalMarkOf(cell: string): DecimalMark | 'either' | undefined {
  if (WHOLE.test(cell)) return undefined;
  const [point, comma] = [readWith('point', cell), readWith('comma', cell)];
  if (point === comma) return undefined;
  return point === undefined ? 'comma' : comma === undefined ? 'point' : 'either';
}

/** A number from a spreadsheet as a plain decimal, or `NaN`. With no mark it must read alike both ways. */
export function readSheetNumber(cell: string, mark: DecimalMark | undefined): string {
  if (WHOLE.test(cell) || (mark === 'point' && PLAIN.test(cell))) return cell;
  if (NOT_FINITE.test(cell)) return 'NaN';
  if (CUT_BY_SPREADSHEET.test(cell)) {
    throw new InvalidInputError(
      `a spreadsheet has cut the value ${quoted(cell)} to six digits; format the column as a number and save again`,
    );
  }
  const value = readWith(mark ?? 'point', cell);
  const other = (): string | undefined => readWith(mark === 'comma' ? 'point' : 'comma', cell);
  if (value !== undefined && (mark !== undefined || value === other())) return value;
  if (other() === undefined) throw notANumber(cell);
  throw new InvalidInputError(
    mark === undefined
      ? `the value ${quoted(cell)} may be ${value} or ${other()}; set decimal_mark to point or comma`
      : `the value ${quoted(cell)} does not fit the decimal ${mark} of this file`,
  );
}

/** A number as programs write it, or `NaN`. */
export function readPlainNumber(text: string): string {
  if (WHOLE.test(text) || PLAIN.test(text) || tryDecimal(text)) return text;
  if (NOT_FINITE.test(text)) return 'NaN';
  throw notANumber(text);
}

function notANumber(cell: string): Error {
  return new InvalidInputError(cell ? `the value ${quoted(cell)} is not a number` : 'the value is missing');
}
