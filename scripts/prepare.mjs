// npm runs this in a clone, which must be built, and in an installed copy that a plugin links to, which is.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (existsSync('scripts/compile.mjs')) execSync('npm run --silent build', { stdio: 'inherit' });
