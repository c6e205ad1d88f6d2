import { lstatSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConflictError, InvalidInputError, isMargayError, messageOf } from '@margay/sdk';
import { print } from '../common/output';

const COMMANDS = ['api', 'processor', 'dbsync', 'storage-init', 'status'];
const SIGNATURE = '#!/bin/sh\n# Written by margay cloudkitty install.\n';

const exists = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;
const backupOf = (path: string): string => `${path}.cloudkitty`;
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Writes the launchers. They are not in the package's `bin`, since npm would then replace CloudKitty's unasked. */
export function install(folder: string, { force }: { force?: boolean }): void {
  inFolder(folder, (paths) => {
    const foreign = [...paths.values()].filter((path) => exists(path) && !isOurs(path));
    if (foreign.length > 0 && !force) {
      throw new ConflictError(
        `${foreign.join(', ')}: not written by Margay, so nothing was changed. Choose another folder, or add --force.`,
      );
    }
    const taken = foreign.map(backupOf).find(exists);
    if (taken) throw new ConflictError(`${taken} is in the way, so nothing was changed`);
    mkdirSync(folder, { recursive: true });
    for (const path of foreign) renameSync(path, backupOf(path));
    const margay = [process.execPath, realpathSync(process.argv[1]!)].map(quoted).join(' ');
    for (const [name, path] of paths) {
      writeFileSync(path, `${SIGNATURE}exec ${margay} cloudkitty ${name} "$@"\n`, { mode: 0o755 });
      print(foreign.includes(path) ? `Wrote ${path}, and kept ${backupOf(path)}.` : `Wrote ${path}.`);
    }
  });
}

export function uninstall(folder: string): void {
  inFolder(folder, (paths) => {
    const ours = [...paths.values()].filter(isOurs);
    if (ours.length === 0) print(`${folder} has none of Margay's commands.`);
    for (const path of ours) {
      const restores = exists(backupOf(path));
      if (restores) renameSync(backupOf(path), path);
      else rmSync(path);
      print(`${restores ? 'Restored' : 'Removed'} ${path}.`);
    }
  });
}

function inFolder(folder: string, work: (paths: ReadonlyMap<string, string>) => void): void {
  try {
    work(new Map(COMMANDS.map((name) => [name, resolve(folder, `cloudkitty-${name}`)])));
  } catch (cause) {
    throw isMargayError(cause)
      ? cause
      : new InvalidInputError(`cannot change ${folder}: ${messageOf(cause)}`, { cause });
  }
}

/** A link is never ours: writing through it would change another's file. */
function isOurs(path: string): boolean {
  const isFile = lstatSync(path, { throwIfNoEntry: false })?.isFile() === true;
  return isFile && readFileSync(path, 'latin1').startsWith(SIGNATURE);
}
