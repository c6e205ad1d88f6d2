// Makes a fresh clone ready to run: installs the dependencies if they are missing or stale, and compiles.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');

// `npm ci` builds too, through the `prepare` script.
execSync(installed ? 'npm run --silent build' : 'npm ci --include=dev', { stdio: 'inherit' });
