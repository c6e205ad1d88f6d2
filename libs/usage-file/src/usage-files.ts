import { access, constants } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMargayError, messageOf, UnavailableError } from '@margay/sdk';
import { listFiles, type FileVersion, type Listing } from './folder';
import { isSameVersion, readFile, stillWritten, type IndexedFile } from './indexed-file';
import { LAYOUTS } from './layouts/layouts';
import { FILE_OPTIONS, type FileOptions, type ReadOptions } from './options';
import { Usage } from './usage';

const SETTLE_ROUNDS = 3;

const opened = new Map<string, WeakRef<UsageFiles>>();

/** The usage in a file or folder. A file is indexed once, and again only after it has changed. */
export class UsageFiles {
  /** By inode, since a log is renamed when it is rotated. */
  private indexed = new Map<string, IndexedFile>();
  private fault?: { readonly version: FileVersion; readonly error: Error };
  private latest?: { readonly stamp: string; readonly usage: Promise<Usage> };
  private loading: Promise<unknown> = Promise.resolve();
  private stopping = new AbortController();

  private constructor(private readonly options: ReadOptions) {}

  /** A fetcher and a collector with the same options get the same instance, and so share the index. */
  static open(options: FileOptions, scopeKey: string): UsageFiles {
    const key = JSON.stringify(options, Object.keys(FILE_OPTIONS)) + scopeKey;
    const files = opened.get(key)?.deref() ?? new UsageFiles({ ...options, scopeKey });
    opened.set(key, new WeakRef(files));
    return files;
  }

  /**
   * Rejects with an `UnavailableError` if any file is missing, faulty or still being written. Indexing
   * goes on when a caller gives up, so that a file of any size is read in the end.
   */
  read(): Promise<Usage> {
    return unavailableOnFailure(async () => {
      const listing = await this.settledListing();
      if (this.latest?.stamp !== listing.stamp) {
        const { signal } = this.stopping;
        const usage = this.loading.then(() => this.load(listing, signal));
        this.latest = { stamp: listing.stamp, usage };
        this.loading = usage.catch(() => this.latest?.usage === usage && (this.latest = undefined));
      }
      return this.latest.usage;
    });
  }

  /** For probes: it reads no usage, and knows only the faults that this process has met. */
  check(): Promise<void> {
    return unavailableOnFailure(async () => {
      for (const version of (await listFiles(this.options)).versions) {
        this.repeatFault(version);
        await access(version.file, constants.R_OK);
      }
    });
  }

  /** Gives up any indexing. A later `read` starts it again. */
  stop(): void {
    this.stopping.abort();
    this.stopping = new AbortController();
  }

  private async settledListing(): Promise<Listing> {
    const settleMs = LAYOUTS[this.options.layout].isLog ? 0 : this.options.settle_seconds * 1000;
    let listing = await listFiles(this.options);
    if (listing.stamp === this.latest?.stamp || settleMs === 0) return listing;
    for (let round = 0; round < SETTLE_ROUNDS; round++) {
      const age = Date.now() - listing.versions.reduce((last, { changedMs }) => Math.max(last, changedMs), 0);
      if (age >= settleMs) return listing;
      await sleep(Math.min(settleMs, settleMs - age));
      const earlier = listing.stamp;
      listing = await listFiles(this.options);
      if (listing.stamp === earlier) return listing;
    }
    throw stillWritten(this.options.path);
  }

  private async load({ versions, skipped }: Listing, signal: AbortSignal): Promise<Usage> {
    const files: IndexedFile[] = [];
    for (const version of versions) {
      this.repeatFault(version);
      let file = this.indexed.get(version.inode);
      try {
        if (!file || !isSameVersion(file.version, version))
          file = await readFile(version, file, this.options, signal);
      } catch (error) {
        if (isMargayError(error, 'invalid')) this.fault = { version, error };
        throw error;
      }
      this.indexed.set(version.inode, file);
      files.push(file);
    }
    this.indexed = new Map(files.map((file) => [file.version.inode, file]));
    return Usage.of(files, skipped, this.options);
  }

  private repeatFault(version: FileVersion): void {
    if (this.fault && isSameVersion(this.fault.version, version)) throw this.fault.error;
  }
}

async function unavailableOnFailure<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    const reason = isMargayError(cause) ? cause.message : `usage cannot be read: ${messageOf(cause)}`;
    throw new UnavailableError(reason, { cause });
  }
}
