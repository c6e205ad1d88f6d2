import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Outcome } from './margay';
import type { Files } from './scratch';

export const CHECKOUT = join(__dirname, '../..');

const NOT_COMMITTED = ['.git', '.cache', 'node_modules', 'dist', 'coverage'];
const NPM_SETTINGS = {
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** Without what `npm run` and jest put there, which would lead a program back to the checkout. */
function outsideEnvironment(): NodeJS.ProcessEnv {
  const ours = /^(npm_(package|lifecycle|config_(local_prefix|omit_lockfile))|NODE_ENV|INIT_CWD|JEST_)/;
  const inherited = Object.entries(process.env).filter(([name]) => !ours.test(name));
  const PATH = process.env.PATH?.split(':').filter((folder) => !folder.endsWith('node_modules/.bin'));
  return { ...Object.fromEntries(inherited), ...NPM_SETTINGS, PATH: PATH?.join(':') };
}

/** Runs a program as a user would. Resolves whatever the exit code is. */
export function attempt(cwd: string, program: string, ...args: string[]): Promise<Outcome> {
  return new Promise((resolve) => {
    const child = execFile(
      program,
      args,
      { cwd, env: outsideEnvironment(), maxBuffer: 2 ** 26 },
      (error, stdout, stderr) =>
        resolve({ code: child.exitCode, stdout, stderr: stderr || (error?.message ?? '') }),
    );
  });
}

/** Gives the program's output, and rejects if it fails. */
export async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await attempt(cwd, program, ...args);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} gave ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** Packs a package that is built already into the empty folder `destination`, and gives the tarball. */
export async function pack(folder: string, destination: string): Promise<string> {
  await run(folder, 'npm', 'pack', '--ignore-scripts', '--pack-destination', destination);
  return join(destination, readdirSync(destination)[0]);
}

/** Commits the checkout's sources, as they are now, to a new repository in `folder`, and gives its URL. */
export async function gitUrlOfCheckout(folder: string): Promise<string> {
  cpSync(CHECKOUT, folder, { recursive: true, filter: (path) => !NOT_COMMITTED.includes(basename(path)) });
  await run(folder, 'git', 'init', '--quiet');
  await run(folder, 'git', 'add', '.');
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.org', '-c', 'commit.gpgsign=false'];
  await run(folder, 'git', ...author, 'commit', '--quiet', '--no-verify', '--message', 'Snapshot');
  return `git+file://${folder}`;
}

/** The code blocks of a page that have a file's name above them. */
export function filesOnPage(page: string): Record<string, string> {
  const text = readFileSync(join(CHECKOUT, 'docs', page), 'utf8');
  const blocks = [...text.matchAll(/^(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)^```$/gms)];
  if (blocks.some(([, file, language]) => ['ts', 'js'].includes(language) && !file)) {
    throw new Error(`${page} has code that belongs to no file, and so is not run`);
  }
  return Object.fromEntries(blocks.filter(([, file]) => file).map(([, file, , code]) => [file, code]));
}

/** A tutorial's `margay plugin new` arguments, its files, and its blocks of commands. */
export function readTutorial(page: string): { kind: string; name: string; files: Files; commands: string[] } {
  const text = readFileSync(join(CHECKOUT, 'docs', page), 'utf8');
  const [, kind, name] = /^margay plugin new (\S+) (\S+)$/m.exec(text);
  const commands = [...text.matchAll(/^```sh\n(.*?)^```$/gms)].map(([, block]) => block);
  return { kind, name, files: filesOnPage(page), commands };
}
