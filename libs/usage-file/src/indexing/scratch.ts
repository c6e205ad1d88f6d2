import { randomUUID } from 'node:crypto';
import { close, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, UnavailableError } from '@margay/sdk';

/** Bytes that have been put aside. They are released when the last reference to this goes. */
export interface Extent {
  read(start: number, end: number): string;
}

interface Volume {
  readonly descriptor: number;
  size: number;
}

const MEMORY_BYTES = 8 * 2 ** 20;
const VOLUME_BYTES = 128 * 2 ** 20;

let inMemory = 0;
let latest: WeakRef<Volume> | undefined;
const releases = new FinalizationRegistry<() => void>((release) => release());

/** Keeps the first 8 MiB in memory, and the rest in temporary files that have no name, so no crash leaves one. */
export function putAside(bytes: Buffer): Extent {
  if (inMemory + bytes.length > MEMORY_BYTES) return onDisk(bytes);
  const extent: Extent = { read: (start, end) => bytes.toString('utf8', start, end) };
  inMemory += bytes.length;
  releases.register(extent, forgetting(bytes.length));
  return extent;
}

/** A value that is kept as JSON, and read anew each time. */
export function putAsideJson<T>(value: T): () => T {
  const bytes = Buffer.from(JSON.stringify(value));
  return jsonReader(putAside(bytes), 0, bytes.length);
}

export function jsonReader<T>(extent: Extent, start: number, end: number): () => T {
  return () => JSON.parse(extent.read(start, end)) as T;
}

function onDisk(bytes: Buffer): Extent {
  try {
    const open = latest?.deref();
    const volume = open && open.size < VOLUME_BYTES ? open : newVolume();
    writeFileSync(volume.descriptor, bytes);
    volume.size += bytes.length;
    return extentAt(volume, volume.size - bytes.length);
  } catch (cause) {
    latest = undefined;
    throw new UnavailableError(
      `the index of the usage files cannot be written in ${tmpdir()} (${messageOf(cause)}); make room there, or set TMPDIR`,
      { cause },
    );
  }
}

function newVolume(): Volume {
  const path = join(tmpdir(), `margay-usage-${randomUUID()}`);
  const volume = { descriptor: openSync(path, 'wx+', 0o600), size: 0 };
  releases.register(volume, closing(volume.descriptor));
  unlinkSync(path);
  latest = new WeakRef(volume);
  return volume;
}

// Each of these stands alone, so that its closure keeps nothing else alive.
function extentAt(volume: Volume, offset: number): Extent {
  return {
    read(start, end) {
      const bytes = Buffer.allocUnsafe(end - start);
      return bytes.toString('utf8', 0, readSync(volume.descriptor, bytes, 0, bytes.length, offset + start));
    },
  };
}

function forgetting(size: number): () => void {
  return () => void (inMemory -= size);
}

function closing(descriptor: number): () => void {
  return () => close(descriptor, () => {});
}
