import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const ROOT = join(__dirname, '../../..');
const SOURCES = ['libs/core', 'apps/api', 'apps/cli', 'apps/processor'].flatMap((workspace) =>
  readdirSync(join(ROOT, workspace, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.spec.ts'))
    .map((file) => ({
      path: `${workspace}/${file.replaceAll(sep, '/')}`,
      folder: `${workspace}/${file.split(sep)[0]}`,
      text: readFileSync(join(ROOT, workspace, 'src', file), 'utf8'),
    })),
);

const naming = (pattern: RegExp) => SOURCES.filter(({ text }) => pattern.test(text));

it('names each table in one folder only', () => {
  // The released first migration made the tables of several features.
  const owners = SOURCES.filter(({ path }) => path !== 'libs/core/database/first-tables.ts');
  const tables = new Set(SOURCES.flatMap(({ text }) => text.match(/\bmargay_[a-z_]+/g) ?? []));
  const shared = [...tables].flatMap((table) => {
    const pattern = new RegExp(`\\b${table}\\b`);
    const folders = new Set(owners.filter(({ text }) => pattern.test(text)).map(({ folder }) => folder));
    return folders.size > 1 ? [[table, ...folders]] : [];
  });
  expect([...tables]).toEqual(expect.arrayContaining(['margay_scope', 'margay_task']));
  expect(shared).toEqual([]);
});

it('hands the store to the gates alone', () => {
  expect(new Set(naming(/\bSTORAGE_DRIVER\b/).map(({ folder }) => folder))).toEqual(
    new Set(['libs/core/site', 'libs/core/charges']),
  );
  expect(naming(/\b(store|storage)\.(append|replace|delete)\(/).map(({ path }) => path)).toEqual([
    'libs/core/charges/write-gate.ts',
  ]);
});
