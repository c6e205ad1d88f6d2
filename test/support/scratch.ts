import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export type Files = Record<string, string | Buffer>;

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Call at the top of a test file. Gives a maker of folders, outside the checkout, that go when the file ends. */
export function scratchFolders(): (files?: Files) => string {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'margay-scratch-')));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (files = {}) => {
    const folder = mkdtempSync(join(root, 'site-'));
    writeFiles(folder, files);
    return folder;
  };
}
