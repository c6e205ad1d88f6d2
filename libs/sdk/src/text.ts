import { isUtf8 } from 'node:buffer';
import { distance } from 'fastest-levenshtein';
import { decode, encodingExists } from 'iconv-lite';
import { InvalidInputError } from './errors';

// The longer marks come first, since UTF-32LE's begins with UTF-16LE's.
const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/**
 * The text of a file as editors save it: UTF-8, or UTF-16 or UTF-32 of either byte order, without
 * its byte-order mark. Other bytes are read in `fallbackEncoding`, such as `windows-1252`; with
 * none given they are an error, since a code page cannot be told from its bytes.
 */
export function decodeText(bytes: Uint8Array, fallbackEncoding?: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = wideEncodingOf(buffer);
  if (wide) {
    if (buffer.length % 2 !== 0) throw new InvalidInputError(`the ${wide.toUpperCase()} text is cut short`);
    return decode(buffer, wide);
  }
  if (isUtf8(buffer)) return buffer.toString('utf8').replace(/^\ufeff+/, '');
  if (fallbackEncoding === undefined) {
    throw new InvalidInputError(`line ${firstBadLine(buffer)} is not UTF-8 text; save the file as UTF-8`);
  }
  const name: string = fallbackEncoding;
  if (!encodingExists(fallbackEncoding)) throw new InvalidInputError(`'${name}' is not a known encoding`);
  return decode(buffer, fallbackEncoding);
}

function wideEncodingOf(buffer: Buffer): string | undefined {
  const start = buffer.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Text holds no NUL, so one near the start is the high byte of an ASCII character.
  const zero = buffer.subarray(0, 256).indexOf(0);
  if (zero < 0 || buffer.length % 2 !== 0) return undefined;
  return zero % 2 === 0 ? 'utf-16be' : 'utf-16le';
}

function firstBadLine(buffer: Buffer): number {
  const lines = buffer.toString('latin1').split(/\r\n|\r|\n/);
  return lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1'))) + 1;
}

/** The one of `known` that `name` is likely a misspelling of, if any. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least && edits < name.length) [nearest, least] = [candidate, edits];
  }
  return nearest;
}
