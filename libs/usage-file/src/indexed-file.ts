import { stat } from 'node:fs/promises';
import { InvalidInputError, UnavailableError } from '@margay/sdk';
import { versionOf, type FileVersion } from './folder';
import { indexFile, type FileIndex } from './indexing/file-index';
import { LAYOUTS } from './layouts/layouts';
import type { ReadOptions } from './options';
import { readBytes } from './text/lines';

/** A file as it was at one moment. */
export interface IndexedFile {
  readonly version: FileVersion;
  /** One, and for a log, one more for each time that it has grown. */
  readonly indexes: readonly FileIndex[];
  /** A log's first and last bytes, if more can be appended to them. */
  readonly ends?: string;
}

const MAX_ADDITIONS = 500;
const END_BYTES = 4096;

/** `earlier` is the same file as it was last read. Of a log that has only grown, only the new part is read. */
export async function readFile(
  version: FileVersion,
  earlier: IndexedFile | undefined,
  options: ReadOptions,
  signal: AbortSignal,
): Promise<IndexedFile> {
  const { file, size } = version;
  const { isLog } = LAYOUTS[options.layout];
  if (size === 0 && !isLog)
    throw new InvalidInputError(`${file} is empty, as it would be while being rewritten`);
  const kept = earlier && (await isContinued(earlier, version)) ? earlier : undefined;
  if (kept?.version.size === size) return { ...kept, version };
  const source = {
    file,
    start: kept?.version.size ?? 0,
    end: size,
    firstLine: kept?.indexes.at(-1)?.nextLine ?? 1,
    modifiedAt: Math.floor(version.modifiedMs / 1000),
  };
  const ends = isLog ? await endsOf(file, size) : undefined;
  const index = await indexFile(source, options, signal).finally(async () => {
    const now = versionOf(file, await stat(file));
    const hasGrown = ends !== undefined && now.inode === version.inode && (await endsOf(file, size)) === ends;
    if (!hasGrown && !isSameVersion(now, version)) throw stillWritten(file);
  });
  return { version, indexes: [...(kept?.indexes ?? []), index], ends };
}

export function isSameVersion(one: FileVersion, other: FileVersion): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

export function stillWritten(path: string): Error {
  return new UnavailableError(
    `${path} is still being written; write files elsewhere and move them into place`,
  );
}

async function isContinued({ version, indexes, ends }: IndexedFile, now: FileVersion): Promise<boolean> {
  const isRenamed =
    now.size === version.size && now.modifiedMs === version.modifiedMs && now.file !== version.file;
  if (ends === undefined || !(isRenamed || now.size > version.size)) return false;
  return indexes.length < MAX_ADDITIONS && (await endsOf(now.file, version.size)) === ends;
}

/** Only of plain JSON Lines whose last line has ended. */
async function endsOf(file: string, size: number): Promise<string | undefined> {
  const length = Math.min(size, END_BYTES);
  const ends = await Promise.all([0, size - length].map((start) => readBytes(file, start, length)));
  const text = Buffer.concat(ends).toString('latin1');
  return text.startsWith('{"') && text.endsWith('\n') ? text : undefined;
}
