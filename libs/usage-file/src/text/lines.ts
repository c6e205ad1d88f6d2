import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf } from '@margay/sdk';
import { FileFault, located } from '../messages';
import { decoderFor, type Decoder } from './decoders';

/** A row may be no longer, so that a file without line ends cannot fill the memory. */
export const MAX_ROW_LENGTH = 8 * 2 ** 20;
const CHUNK_BYTES = 128 * 1024;

/** The bytes from `start` to just before `end`, which begin the line `firstLine`. */
export interface Stretch {
  readonly file: string;
  readonly start: number;
  readonly end: number;
  readonly firstLine: number;
}

export interface Lines {
  /** The number of the first. */
  readonly first: number;
  readonly lines: readonly string[];
  /** The file ends in this line, with no line end. */
  readonly unended?: boolean;
}

/** A copy that can be kept. A slice of a string keeps all the text that it was cut from in memory. */
export function detached(text: string): string {
  return structuredClone(text);
}

/** The lines of a file, some at a time, whatever its compression, encoding and line ends. */
export async function* readLines(stretch: Stretch, codePage?: { name?: string }): AsyncGenerator<Lines> {
  const { file } = stretch;
  let first = stretch.firstLine;
  let decoder: Decoder | undefined;
  let [begun, returns] = ['', ''];

  const take = (decoded: string, isLast: boolean): Lines => {
    let text = returns + decoded;
    // A line end of several characters may go on in the next piece.
    returns = isLast ? '' : text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    text = text.slice(0, text.length - returns.length);
    const lines = (text.includes('\r') ? text.replace(/\r\r?\n?/g, '\n') : text).split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? '';
    if (begun.length > MAX_ROW_LENGTH)
      throw new FileFault(file, first + lines.length, 'the line is over 8 MiB long');
    return checked(lines);
  };
  const checked = (lines: string[]): Lines => {
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] as string;
      const fault = line.includes('\0') ? 'the text has a NUL byte' : decoder?.faultIn?.(line);
      if (fault) throw new FileFault(file, first + index, fault);
      // Joined files have byte-order marks inside, and some old programs end a file with Ctrl-Z.
      if (line.startsWith('\ufeff')) lines[index] = line.replace(/^\ufeff+/, '');
      else if (line === '\x1a') lines[index] = '';
    }
    first += lines.length;
    return { first: first - lines.length, lines };
  };

  try {
    for await (const bytes of (await openBytes(stretch)) as AsyncIterable<Buffer>) {
      decoder ??= decoderFor(bytes, codePage);
      yield take(decoder.write(bytes), false);
    }
    yield take(decoder?.end() ?? '', true);
  } catch (cause) {
    if (!(cause as NodeJS.ErrnoException).code?.startsWith('Z_')) throw located(cause, file, first);
    throw new FileFault(file, first, `the gzip data is cut short or damaged (${messageOf(cause)})`, {
      cause,
    });
  }
  if (begun !== '')
    yield { ...checked([begun.endsWith('\x1a') ? begun.slice(0, -1) : begun]), unended: true };
}

export async function readBytes(file: string, start: number, length: number): Promise<Buffer> {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle
    .read(Buffer.alloc(length), 0, length, start)
    .finally(() => handle.close());
  return buffer.subarray(0, bytesRead);
}

async function openBytes({ file, start, end }: Stretch): Promise<Readable | Buffer[]> {
  if (end <= start) return [];
  const isGzip = (await readBytes(file, start, 2)).toString('hex') === '1f8b';
  const bytes = createReadStream(file, { start, end: end - 1, highWaterMark: CHUNK_BYTES });
  // An error reaches the reader through the last stream.
  return isGzip ? pipeline(bytes, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : bytes;
}
