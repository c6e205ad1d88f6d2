import { isUtf8 } from 'node:buffer';
import { InvalidInputError } from '@margay/sdk';
import { decode } from 'iconv-lite';
import { placeOf } from './usage';

const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];
const UNICODE_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

// Accents inside Latin words that the western and central European code pages write alike.
const COMMON_ACCENTS = /(?<=[a-z])[áâäçéëíîóôöúüß]{1,2}|[áâäçéëíîóôöúü]{1,2}(?=[a-z])/gi;
const BEYOND_ASCII = /[\u0080-\uffff]/;

/** The text of a file, with `\n` for every line end. A code page is guessed only where it cannot matter. */
export function decodeText(bytes: Buffer, file: string, codePage?: string): string {
  const start = bytes.toString('hex', 0, 4);
  if (WORKBOOK_MARKS.includes(start)) {
    throw new InvalidInputError(`${file} is a workbook or an archive; save the sheet as CSV`);
  }
  const encoding = unicodeForm(bytes, start) ?? codePage;
  const text = decode(bytes, encoding ?? 'windows-1252').replace(/\r\r?\n?/g, '\n');
  const damage = encoding === 'utf-8' ? /\0/ : /[\0\ufffd]/;
  if (encoding !== undefined) {
    refuse(text, damage, file, `the text is not valid ${encoding}`);
  } else {
    const advice = 'the text is not UTF-8; save it as UTF-8, or set encoding, for example to windows-1252';
    refuse(text.replace(COMMON_ACCENTS, '?'), BEYOND_ASCII, file, advice);
  }
  // Joined files have byte-order marks inside, and some old programs end a file with Ctrl-Z.
  // eslint-disable-next-line no-control-regex
  return text.replace(/^\ufeff+/gm, '').replace(/\x1a\n?$/, '');
}

function unicodeForm(bytes: Buffer, start: string): string | undefined {
  const marked = UNICODE_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const firstZero = bytes.subarray(0, 200).indexOf(0);
  if (firstZero >= 0) return firstZero % 2 === 1 ? 'utf-16le' : 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function refuse(text: string, pattern: RegExp, file: string, reason: string): void {
  const index = text.search(pattern);
  if (index < 0) return;
  throw new InvalidInputError(`${placeOf(file, text.slice(0, index).split('\n').length)}: ${reason}`);
}
