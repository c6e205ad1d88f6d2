// npm runs this in a clone, which must be built, and in an installed copy that a plugin links to, which is.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// Before version 11, `npm pack --ignore-scripts` runs it too.
const wanted = process.env.npm_config_ignore_scripts !== 'true';

if (wanted && existsSync('scripts/compile.mjs')) execSync('npm run --silent build', { stdio: 'inherit' });
