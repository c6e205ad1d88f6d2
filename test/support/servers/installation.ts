import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, rename, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where `scripts/install-servers.sh` puts what is not a Debian package. All clones share it. */
export const CACHE_DIR =
  process.env.MARGAY_TEST_CACHE ??
  join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'margay-test');

/** Returns `path`. A server that is not installed fails its tests; it never skips them. */
export function installed(path: string): string {
  if (!existsSync(path)) {
    throw new Error(`${path} is missing. Run scripts/install-servers.sh to install the test servers.`);
  }
  return path;
}

export interface Template {
  readonly name: string;
  /** The program that reads the data: when it is upgraded, the template is built anew. */
  readonly program: string;
  /** Raise it when `build` changes. */
  readonly revision: number;
  build(dir: string): Promise<unknown>;
}

/** Copies an initialised data directory to `target`, building it only the first time. */
export async function copyTemplate(template: Template, target: string): Promise<void> {
  const { size, mtimeMs } = await stat(installed(template.program));
  const key = createHash('sha256').update(`${template.revision} ${size} ${mtimeMs}`).digest('hex');
  const templates = join(CACHE_DIR, 'templates');
  const source = join(templates, `${template.name}-${key.slice(0, 12)}`);
  if (!existsSync(source)) {
    await mkdir(templates, { recursive: true });
    const draft = await mkdtemp(`${source}.draft-`);
    try {
      await template.build(draft);
      await rename(draft, source);
    } catch (error) {
      // Another test process may have finished the same template first.
      if (!existsSync(source)) throw error;
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }
  await cp(source, target, { recursive: true });
}
