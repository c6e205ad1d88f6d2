import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { CHECKOUT } from './installed-margay';

const NOT_SOURCE = ['.git', '.cache', 'node_modules', 'dist', 'coverage'];
export const CODE_BLOCK = /^ *```.*?^ *```/gms;

/** The files of the checkout, as paths from its root. */
export function sourceFiles(folder = ''): string[] {
  return readdirSync(join(CHECKOUT, folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.includes(name))
    .flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      return entry.isDirectory() ? sourceFiles(path) : [path];
    });
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(text: string): string[] {
  const seen = new Map<string, number>();
  return [...text.replace(CODE_BLOCK, '').matchAll(/^#+ (.*)/gm)].map(([, heading]) => {
    const anchor = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    const count = seen.get(anchor) ?? 0;
    seen.set(anchor, count + 1);
    return count === 0 ? anchor : `${anchor}-${count}`;
  });
}

/** A page's links, and the pages of the manual that it names as `docs/NAME.md`, which count from the root. */
function targetsOf(page: string, text: string): { written: string; path: string; anchor?: string }[] {
  const prose = text.replace(CODE_BLOCK, '');
  const links = prose.replace(/`[^`\n]*`/g, '').matchAll(/(?:\]\(|^\[[^\]]+\]: +)<?([^)>\s]+)/gm);
  const mentions = prose.matchAll(/`(?:node_modules\/margay\/)?(docs\/[\w/-]+\.md(?:#[\w-]+)?)`/g);
  const resolve = (written: string, folder: string) => {
    const [path, anchor] = written.split('#');
    return { written, path: path ? posix.join(folder, decodeURI(path)).replace(/\/$/, '') : page, anchor };
  };
  return [
    ...[...links].filter(([, to]) => !/^\w+:/.test(to)).map(([, to]) => resolve(to, posix.dirname(page))),
    ...[...mentions].map(([, to]) => resolve(to, '.')),
  ];
}

/** Each link in the Markdown among `files` that leads to none of them, or to no heading. Web links are left out. */
export function deadLinks(files: readonly string[], read: (file: string) => string): string[] {
  const exists = (path: string) => files.some((file) => file === path || file.startsWith(`${path}/`));
  return files
    .filter((file) => file.endsWith('.md'))
    .flatMap((page) =>
      targetsOf(page, read(page))
        .filter(({ path, anchor }) => !exists(path) || (anchor && !anchorsOf(read(path)).includes(anchor)))
        .map(({ written }) => `${page}: ${written}`),
    );
}
