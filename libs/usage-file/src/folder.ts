import type { Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InvalidInputError } from '@margay/sdk';
import { LAYOUTS } from './layouts/layouts';
import { matcher } from './names';
import type { FileOptions } from './options';

export interface FileVersion {
  readonly file: string;
  /** The same under any name of the file. */
  readonly inode: string;
  readonly size: number;
  readonly modifiedMs: number;
  /** When it was last written, touched or moved into place. */
  readonly changedMs: number;
}

export interface Skipped {
  readonly path: string;
  readonly reason: 'name' | 'folder' | 'special';
}

export interface Listing {
  /** In the order of their names. */
  readonly versions: readonly FileVersion[];
  readonly skipped: readonly Skipped[];
  /** Differs whenever any of this may. */
  readonly stamp: string;
}

const USUAL_NAMES = ['*.csv', '*.tsv', '*.jsonl', '*.ndjson'];
// Files that are being written under another name, and an office suite's lock files.
const HIDDEN = /^[.~]/;

/** Every entry under `path`, as a file to read or as one that is skipped. It reads no content. */
export async function listFiles(options: FileOptions): Promise<Listing> {
  const patterns = options.include ?? [...USUAL_NAMES, ...(LAYOUTS[options.layout].include ?? [])];
  const [included, excluded] = [matcher(patterns), matcher(options.exclude ?? [])];
  const versions: FileVersion[] = [];
  const skipped: Skipped[] = [];
  const seen = new Set<string>();

  const namesIn = async (relative: string): Promise<string[]> =>
    (await readdir(join(options.path, relative)))
      .filter((name) => !HIDDEN.test(name) && !excluded(name) && !excluded(join(relative, name)))
      .sort();
  const visit = async (relative: string, name: string): Promise<void> => {
    const path = join(options.path, relative);
    const isWanted =
      relative === '' || [name, relative].some((one) => included(one) || included(one.replace(/\.gz$/i, '')));
    const stats = await stat(path).catch((error: unknown) =>
      isWanted ? Promise.reject(error as Error) : undefined,
    );
    if (stats?.isDirectory() && relative !== '' && !options.recursive) {
      const isEmpty = await namesIn(relative).then(
        (names) => names.length === 0,
        () => name === 'lost+found',
      );
      if (!isEmpty) skipped.push({ path, reason: 'folder' });
    } else if (!stats || !(isWanted || stats.isDirectory())) skipped.push({ path, reason: 'name' });
    else if (!stats.isFile() && !stats.isDirectory()) skipped.push({ path, reason: 'special' });
    // A link to something that has been read, such as latest.csv, is not read again.
    else if (stats.ino === 0 || seen.size < seen.add(inodeOf(stats)).size) {
      if (stats.isFile()) versions.push(versionOf(path, stats));
      else for (const entry of await namesIn(relative)) await visit(join(relative, entry), entry);
    }
  };
  await visit('', '');
  if (versions.length === 0) throw nothingToRead(options.path, patterns, skipped);
  return { versions, skipped, stamp: JSON.stringify([versions, skipped]) };
}

export function versionOf(file: string, stats: Stats): FileVersion {
  return {
    file,
    inode: inodeOf(stats),
    size: stats.size,
    modifiedMs: stats.mtimeMs,
    changedMs: stats.ctimeMs,
  };
}

export const SKIP_ADVICE = {
  name: 'To read it, add its name to include',
  folder: 'To read it, set recursive = true',
  special: 'To read it, save it as an ordinary file',
} as const;

function inodeOf({ dev, ino }: Stats): string {
  return `${dev}:${ino}`;
}

function nothingToRead(path: string, patterns: readonly string[], [first]: readonly Skipped[]): Error {
  const hint = first ? `. ${first.path} was skipped. ${SKIP_ADVICE[first.reason]}` : '';
  return new InvalidInputError(`${path} holds no file named ${patterns.join(', ')}${hint}`);
}
