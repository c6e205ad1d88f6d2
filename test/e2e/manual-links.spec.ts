import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, run } from '../support/installed-margay';
import { deadLinks, sourceFiles } from '../support/markdown';

const read = (file: string) => readFileSync(join(CHECKOUT, file), 'utf8');

it('has no dead link in the repository', () => {
  expect(deadLinks(sourceFiles(), read)).toEqual([]);
});

// npm packs a plugin's README a second time, below node_modules/, from where no link reaches the manual.
// So those pages name it as `docs/NAME.md`.
it('has no dead link in the package', async () => {
  const [{ files }] = JSON.parse(
    await run(CHECKOUT, 'npm', 'pack', '--dry-run', '--ignore-scripts', '--json'),
  );
  const paths = files.map(({ path }) => path);
  expect(paths).toContain('docs/reference/options.md');
  expect(deadLinks(paths, read)).toEqual([]);
});

it('finds a missing file, folder, heading and named page', () => {
  const pages = {
    'README.md': '# Top\n[a](docs/a.md#the-end) [b](docs/) [c](#top) [d](https://example.org) `[e](code)`',
    'docs/a.md':
      '## The `end`!\n```\n# Comment\n```\n[a](b.md) [b](../src/) [c](#comment) `docs/c.md`\n[d]: ../README.md#x',
  };
  expect(deadLinks(Object.keys(pages), (file) => pages[file])).toEqual(
    ['b.md', '../src/', '#comment', '../README.md#x', 'docs/c.md'].map((link) => `docs/a.md: ${link}`),
  );
});
