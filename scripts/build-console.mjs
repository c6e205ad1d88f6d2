// Builds the console and the API reference into apps/console/dist, unless nothing they are made of has changed.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const root = 'apps/console';
const dist = resolve(root, 'dist');
const stampFile = join(dist, 'inputs.sha256');
const SWAGGER_FILES = [
  'swagger-ui.css',
  'swagger-ui-bundle.js',
  'swagger-ui-bundle.js.LICENSE.txt',
  'LICENSE',
  'NOTICE',
];

const inputs = readdirSync(root, { recursive: true })
  .filter((file) => !/^(dist|node_modules)\b/.test(file))
  .map((file) => join(root, file))
  .filter((file) => statSync(file).isFile())
  .concat('package-lock.json', 'scripts/build-console.mjs')
  .sort();
const stamp = inputs
  .reduce((hash, file) => hash.update(file).update(readFileSync(file)), createHash('sha256'))
  .digest('hex');

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
  // Whatever the caller's environment says, React is bundled without its development checks.
  process.env.NODE_ENV = 'production';
  const { build } = await import('vite');
  rmSync(dist, { recursive: true, force: true });
  await build({
    root,
    base: './',
    configFile: false,
    logLevel: 'warn',
    build: {
      outDir: join(dist, 'console'),
      chunkSizeWarningLimit: 800,
      license: { fileName: 'licenses.txt' },
      rolldownOptions: {
        // "use client" means something only to frameworks that render on a server.
        onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning),
      },
    },
  });
  cpSync(join(root, 'docs'), join(dist, 'docs'), { recursive: true });
  for (const file of SWAGGER_FILES)
    cpSync(join('node_modules/swagger-ui-dist', file), join(dist, 'docs', file));
  writeFileSync(stampFile, stamp);
}
