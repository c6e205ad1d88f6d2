import { lstatSync, rmSync, writeFileSync } from 'node:fs';
import { API_SECTIONS } from '@margay/api';
import { loadSite, now } from '@margay/core';
import { ConflictError, InvalidInputError, isMargayError, messageOf } from '@margay/sdk';
import { print } from '../common/output';
import { stopSignal } from '../common/stop-signal';
import type { SOURCES } from './commands';
import { reportOf } from './report';
import { siteFiles, SITE_FILES, STATE_FOLDER } from './site-files';
import { proposeFromFiles } from './sources/file';
import { proposeKubernetes, watchesKubernetes } from './sources/kubernetes';
import { proposeOpenStack } from './sources/openstack';
import { proposePrometheus } from './sources/prometheus';
import type { Inquiry, NewFile, Proposal } from './sources/proposal';
import { sampleUsage } from './sources/sample-usage';
import { proposeSlurm } from './sources/slurm';

type Source = (typeof SOURCES)[number];

export interface InitOptions {
  readonly source?: Source;
  readonly scopeKey?: string;
  readonly option?: string[];
}

const SAMPLE_FILE = 'usage.csv';
const ADDRESS = /^https?:\/\//i;

const PROPOSERS: Record<Source, (inquiry: Inquiry) => Promise<Proposal>> = {
  file: ({ place = SAMPLE_FILE, ...inquiry }) => proposeFromFiles({ ...inquiry, place }),
  slurm: proposeSlurm,
  prometheus: proposePrometheus,
  kubernetes: proposeKubernetes,
  openstack: proposeOpenStack,
};

/** Writes a whole site that loads, or else nothing. Without a `place`, it contacts no server. */
export async function init(place: string | undefined, options: InitOptions): Promise<void> {
  refuseTaken([...SITE_FILES, STATE_FOLDER]);
  const inquiry = {
    place,
    scopeKey: options.scopeKey,
    options: pairsOf(options.option),
    signal: stopSignal(),
  };
  const source = await sourceOf(inquiry, options.source);
  const written: string[] = [];
  const write = (files: readonly NewFile[]): void => {
    refuseTaken(files.map(({ name }) => name));
    for (const { name, text, mode } of files) {
      writeFileSync(name, text, { flag: 'wx', mode });
      written.push(name);
    }
  };
  try {
    const madeUp = source === 'file' && place === undefined && !exists(SAMPLE_FILE);
    if (madeUp) write([{ name: SAMPLE_FILE, text: sampleUsage(now()) }]);
    const proposal = await PROPOSERS[source](inquiry);
    inquiry.signal.throwIfAborted();
    write(siteFiles(proposal));
    await loadSite({ configFiles: ['margay.conf'], configDirs: [], env: {}, appSections: API_SECTIONS });
    print(reportOf(proposal, { written, madeUp, now: now() }));
  } catch (cause) {
    for (const name of written) rmSync(name);
    const reason = inquiry.signal.aborted ? 'cancelled' : messageOf(cause);
    if (!isMargayError(cause) && cause instanceof TypeError) throw cause;
    throw new InvalidInputError(`${reason}\nNothing was written.`, { cause });
  }
}

async function sourceOf(inquiry: Inquiry, named: Source | undefined): Promise<Source> {
  const { place, scopeKey } = inquiry;
  if (place === undefined) return named ?? 'file';
  const isAddress = ADDRESS.test(place);
  const readsFiles = named === undefined ? !isAddress : named === 'file' || named === 'slurm';
  if (readsFiles && isAddress)
    throw new InvalidInputError(`--source ${named} takes a file or a folder, not an address`);
  if (!readsFiles && !isAddress)
    throw new InvalidInputError(`--source ${named} takes an address that begins with http:// or https://`);
  if (readsFiles && !exists(place))
    throw new InvalidInputError(
      `there is no file or folder ${place}. An address begins with http:// or https://`,
    );
  if (named ?? readsFiles) return named ?? 'file';
  return scopeKey === undefined && (await watchesKubernetes(inquiry)) ? 'kubernetes' : 'prometheus';
}

function pairsOf(texts: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    texts.map((text) => {
      const [, name, value = ''] = /^(\w+) *= *(.*)$/.exec(text) ?? [];
      // It is not quoted, since it may be a password.
      if (name === undefined) throw new InvalidInputError('--option takes name=value, on one line');
      return [name, value];
    }),
  );
}

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** An old `state` counts too: its charges would appear on the new site's statements. */
function refuseTaken(names: readonly string[]): void {
  const taken = names.filter(exists);
  if (taken.length === 0) return;
  throw new ConflictError(
    `this folder has ${taken.join(', ')} already, and init overwrites nothing. Run it in an empty folder.`,
  );
}
