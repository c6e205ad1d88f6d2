import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from '../installed-margay';
import type { Conf } from '../margay';

const RELEASES = join(CHECKOUT, 'test/releases');

export const PLUGIN_KINDS = ['fetcher', 'collector', 'rating', 'storage'];

/** The entry points, such as `sdk`, that have an API report in `folder`. */
export const reportedEntries = (folder: string) =>
  readdirSync(folder).flatMap((file) => /^(.+)\.api\.md$/.exec(file)?.[1] ?? []);

/** `site.json`: what a test must know of a recorded site, so that a set outlives changes to the scenario. */
export interface SiteRecord {
  /** All but the addresses of the database and the store. */
  conf: Conf;
  /** Secrets, by user. */
  tokens: Record<string, string>;
  /** Rating up to this time must give `bill`. */
  until: string;
  /** Worked out by arithmetic, never taken from a reply. */
  bill: string[];
}

/** What `npm run release:fixtures` recorded of one release. */
export class ReleaseSet {
  constructor(
    readonly name: string,
    readonly folder = join(RELEASES, name),
  ) {}

  path(...parts: string[]) {
    return join(this.folder, ...parts);
  }

  read(...parts: string[]) {
    return readFileSync(this.path(...parts), 'utf8');
  }

  lines(...parts: string[]) {
    return this.read(...parts)
      .split('\n')
      .filter(Boolean);
  }
}

export function releaseSets(): ReleaseSet[] {
  return readdirSync(RELEASES, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => new ReleaseSet(name));
}

export const asLines = (lines: readonly string[]) => lines.map((line) => `${line}\n`).join('');
