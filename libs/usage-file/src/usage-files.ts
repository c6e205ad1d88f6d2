import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidInputError, isMargayError, messageOf, UnavailableError } from '@margay/sdk';
import { readCsv } from './csv';
import { usageText } from './decode';
import { readJsonLines } from './json-lines';
import { FILE_OPTIONS, type FileOptions } from './options';
import type { RowSeries, Usage } from './usage';

interface Version {
  readonly file: string;
  /** Differs whenever the content may. */
  readonly stamp: string;
  readonly changedMs: number;
  readonly size: number;
}

const MAX_FILE_MEGABYTES = 256;
const SETTLE_ROUNDS = 3;
// Hidden files and an office suite's lock files are left out.
const USAGE_FILE = /^(?![.~]).*\.(csv|tsv|jsonl|ndjson)$/i;

const opened = new Map<string, WeakRef<UsageFiles>>();

/** Reads the content of one file, which is JSON Lines if it begins like an object and otherwise CSV. */
export function parseUsage(bytes: Buffer, file: string, options: FileOptions): RowSeries[] {
  if (bytes.length === 0)
    throw new InvalidInputError(`${file} is empty, as it would be while being rewritten`);
  const text = usageText(bytes, file, options.encoding);
  const isJson = /\.(jsonl?|ndjson)$/i.test(file) || text.trimStart().startsWith('{');
  return (isJson ? readJsonLines : readCsv)(text, file, options);
}

/** The usage in a file or folder. A file is parsed once, and again only after it has changed. */
export class UsageFiles {
  private parsed = new Map<string, RowSeries[] | Error>();
  private latest?: { readonly stamps: string; readonly usage: Promise<Usage> };

  private constructor(private readonly options: FileOptions) {}

  /** A fetcher and a collector with the same options get the same instance, and so share the parsing. */
  static open(options: FileOptions): UsageFiles {
    const key = JSON.stringify(options, Object.keys(FILE_OPTIONS));
    const files = opened.get(key)?.deref() ?? new UsageFiles(options);
    opened.set(key, new WeakRef(files));
    return files;
  }

  /** Rejects with an `UnavailableError` if any file is missing, faulty or still being written. */
  async read(): Promise<Usage> {
    try {
      const versions = await this.settledVersions();
      const stamps = stampsOf(versions);
      if (this.latest?.stamps !== stamps) this.latest = { stamps, usage: this.load(versions) };
      return await this.latest.usage;
    } catch (cause) {
      this.latest = undefined;
      const reason = isMargayError(cause) ? cause.message : `usage cannot be read: ${messageOf(cause)}`;
      throw new UnavailableError(reason, { cause });
    }
  }

  private async settledVersions(): Promise<Version[]> {
    const settleMs = this.options.settle_seconds * 1000;
    let versions = await this.versions();
    if (stampsOf(versions) === this.latest?.stamps) return versions;
    for (let round = 0; round < SETTLE_ROUNDS; round++) {
      const age = Date.now() - Math.max(...versions.map(({ changedMs }) => changedMs));
      if (age >= settleMs) return versions;
      await sleep(Math.min(settleMs, settleMs - age));
      const earlier = stampsOf(versions);
      versions = await this.versions();
      if (stampsOf(versions) === earlier) return versions;
    }
    throw stillWritten(this.options.path);
  }

  private async versions(): Promise<Version[]> {
    const { path } = this.options;
    if (!(await stat(path)).isDirectory()) return [await versionOf(path)];
    const names = (await readdir(path)).filter((name) => USAGE_FILE.test(name)).sort();
    if (names.length === 0)
      throw new InvalidInputError(`${path} holds no .csv, .tsv, .jsonl or .ndjson file`);
    return Promise.all(names.map((name) => versionOf(join(path, name))));
  }

  private async load(versions: readonly Version[]): Promise<Usage> {
    const parsed = new Map<string, RowSeries[] | Error>();
    for (const version of versions) {
      parsed.set(version.stamp, this.parsed.get(version.stamp) ?? (await this.parse(version)));
    }
    this.parsed = parsed;
    const series = [...parsed.values()].flatMap((content) => {
      if (Array.isArray(content)) return content;
      throw content;
    });
    let newestRow = -Infinity;
    for (const { times } of series) for (const time of times) newestRow = Math.max(newestRow, time);
    const writtenAt = Math.floor(Math.max(...versions.map(({ changedMs }) => changedMs)) / 1000);
    return { series, newestRow, writtenAt };
  }

  /** A fault in the content is returned, so that it is remembered like a result. */
  private async parse({ file, stamp, size }: Version): Promise<RowSeries[] | Error> {
    if (size > MAX_FILE_MEGABYTES * 2 ** 20) {
      return new InvalidInputError(
        `${file} is over ${MAX_FILE_MEGABYTES} MiB; split it into a folder of files`,
      );
    }
    const bytes = await readFile(file);
    if ((await versionOf(file)).stamp !== stamp) throw stillWritten(file);
    try {
      return parseUsage(bytes, file, this.options);
    } catch (error) {
      if (isMargayError(error, 'invalid')) return error;
      throw error;
    }
  }
}

async function versionOf(file: string): Promise<Version> {
  const { ino, size, mtimeMs, ctimeMs } = await stat(file);
  return { file, size, changedMs: ctimeMs, stamp: JSON.stringify([file, ino, size, mtimeMs, ctimeMs]) };
}

function stampsOf(versions: readonly Version[]): string {
  return versions.map(({ stamp }) => stamp).join();
}

function stillWritten(path: string): Error {
  return new UnavailableError(
    `${path} is still being written; write files elsewhere and move them into place`,
  );
}
