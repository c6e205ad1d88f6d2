// Rewrites the files that are made from the code. With --check, fails if one is stale and changes nothing.
// It reads what `npm run build` left in dist/.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { replyTypes } from './reply-types.mjs';

const DRAFTS = resolve('.cache/api');
const REPLY_TYPES = 'apps/console/src/api/openapi.generated.ts';

/** With an empty configuration and environment, so that nothing of this machine shows. */
function sample(...flags) {
  const command = ['bin/margay.js', 'config', 'sample', '--config-file', devNull, ...flags];
  return execFileSync(process.execPath, command, { encoding: 'utf8', env: { HOME: '/home/user' } });
}

function optionsPage() {
  const [guide] = readFileSync('docs/reference/options.md', 'utf8').match(/^.*?<!-- The rest .*? -->\n/s);
  return `${guide}\n${sample('--markdown')}`;
}

function apiReport(name, workspace = name) {
  const entry = resolve(`exports/${name}.d.ts`);
  const compilerOptions = {
    module: 'node20',
    target: 'es2023',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
  };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve(),
      bundledPackages: [`@margay/${workspace}`],
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: DRAFTS,
        reportTempFolder: `${DRAFTS}/temp`,
        includeForgottenExports: true,
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) process.exit(1);
  // Only signatures are kept, so that a reworded comment or description is not a change.
  return readFileSync(`${DRAFTS}/${name}.api.md`, 'utf8')
    .replace(/^ *\/\/.*\n/gm, '')
    .replace(/description: ".*";$/gm, 'description: string;')
    .replace(/\n{3,}/g, '\n\n');
}

mkdirSync(DRAFTS, { recursive: true });
const files = {
  'docs/reference/options.md': optionsPage(),
  'exports/sdk.api.md': apiReport('sdk'),
  'exports/http.api.md': apiReport('http', 'http-client'),
  'exports/keystone.api.md': apiReport('keystone'),
  'exports/testkit.api.md': apiReport('testkit'),
  [REPLY_TYPES]: await replyTypes(REPLY_TYPES),
};
for (const [file, text] of Object.entries(files)) {
  if (existsSync(file) && readFileSync(file, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is stale: run 'npm run generate', and review the diff`);
    process.exitCode = 1;
  } else writeFileSync(file, text);
}
