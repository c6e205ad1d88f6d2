import { isUtf8 } from 'node:buffer';
import { decodeText, InvalidInputError, messageOf } from '@margay/sdk';
import { placeOf } from './usage';

const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];

// Accents inside Latin words that the western and central European code pages write alike.
const COMMON_ACCENTS = /(?<=[a-z])[áâäçéëíîóôöúüß]{1,2}|[áâäçéëíîóôöúü]{1,2}(?=[a-z])/gi;
const BEYOND_ASCII = /[\u0080-\uffff]/;

/** The text of a file, with `\n` for every line end. A code page is guessed only where it cannot matter. */
export function usageText(bytes: Buffer, file: string, codePage?: string): string {
  if (WORKBOOK_MARKS.includes(bytes.toString('hex', 0, 4))) {
    throw new InvalidInputError(`${file} is a workbook or an archive; save the sheet as CSV`);
  }
  const isWide = bytes.subarray(0, 4).includes(0) || ['fffe', 'feff'].includes(bytes.toString('hex', 0, 2));
  if (!isWide)
    refuse(bytes.includes(0) ? bytes.toString('latin1') : '', /\0/, file, 'the text has a NUL byte');
  const text = decoded(bytes, file, codePage ?? 'windows-1252').replace(/\r\r?\n?/g, '\n');
  if (!isWide && !isUtf8(bytes)) {
    const advice = 'the text is not UTF-8; save it as UTF-8, or set encoding, for example to windows-1252';
    if (codePage === undefined) refuse(text.replace(COMMON_ACCENTS, '?'), BEYOND_ASCII, file, advice);
    else refuse(text, /\ufffd/, file, `the text is not valid ${codePage}`);
  }
  // Joined files have byte-order marks inside, and some old programs end a file with Ctrl-Z.
  // eslint-disable-next-line no-control-regex
  return text.replace(/\n\ufeff+/g, '\n').replace(/\x1a\n?$/, '');
}

function decoded(bytes: Buffer, file: string, codePage: string): string {
  try {
    return decodeText(bytes, codePage);
  } catch (cause) {
    throw new InvalidInputError(`${file}: ${messageOf(cause)}`, { cause });
  }
}

function refuse(text: string, pattern: RegExp, file: string, reason: string): void {
  const index = text.search(pattern);
  if (index < 0) return;
  throw new InvalidInputError(`${placeOf(file, text.slice(0, index).split('\n').length)}: ${reason}`);
}
