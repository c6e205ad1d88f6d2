// Compiles each workspace's src/ into its dist/. Types are checked by `npm run typecheck`.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformFile } from '@swc/core';

const workspaces = ['libs', 'plugins', 'apps']
  .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
  .filter((workspace) => existsSync(join(workspace, 'src/index.ts')));

const swcrc = JSON.parse(readFileSync('.swcrc', 'utf8'));
// Slow to load and unused by most commands, so these imports take effect at their first use.
const LAZY = ['iconv-lite', 'prom-client', 'cli-progress', './start-api', './check-api'];

async function compile(workspace) {
  rmSync(join(workspace, 'dist'), { recursive: true, force: true });
  const sources = readdirSync(join(workspace, 'src'), { recursive: true }).filter(
    (file) => file.endsWith('.ts') && !/\.(spec|d)\.ts$/.test(file),
  );
  for (const source of sources) {
    const { code } = await transformFile(join(workspace, 'src', source), {
      module: { ...swcrc.module, lazy: LAZY },
    });
    const target = join(workspace, 'dist', source.replace(/\.ts$/, '.js'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, code);
  }
}

await Promise.all(workspaces.map(compile));
