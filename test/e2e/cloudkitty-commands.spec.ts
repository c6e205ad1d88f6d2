import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, MargayProcess, testSites, type Outcome } from '../support/margay';
import { reservePort } from '../support/servers';

const site = testSites()({}, { 'the bin/cloudkitty-api': '#!/usr/bin/python3\n' });
const bin = join(site.folder, 'the bin');
const CONFIG = ['--config-file', join(site.folder, 'margay.conf')];

const margay = (...args: string[]) => new MargayProcess(['cloudkitty', ...args]).ended;
const run = (name: string, args: string[], env = {}) =>
  new Promise<Outcome>((resolve) =>
    execFile(
      join(bin, `cloudkitty-${name}`),
      args,
      { env: { ...process.env, ...env } },
      (error, stdout, stderr) => resolve({ code: Number(error?.code ?? 0), stdout, stderr }),
    ),
  );

/** Runs a service until `check` passes, and gives its exit code after SIGTERM. */
async function serveUntil(name: string, args: string[], check: () => unknown) {
  const child = spawn(join(bin, `cloudkitty-${name}`), args, { stdio: 'ignore' });
  const exit = once(child, 'exit');
  await eventually(check).finally(() => child.kill('SIGTERM'));
  return (await exit)[0];
}

it("replaces CloudKitty's own commands only when forced", async () => {
  expect(await margay('install', bin)).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(existsSync(join(bin, 'cloudkitty-dbsync'))).toBe(false);
  expect(await margay('install', bin, '--force')).toMatchObject({ code: 0 });
  expect(await margay('install', bin)).toMatchObject({ code: 0 });
});

it('checks and upgrades, with the flags before or after the action', async () => {
  const before = await run('status', [...CONFIG, 'upgrade', 'check']);
  expect(before).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Database +Success .* will run \d+/),
  });
  expect(existsSync(join(site.folder, 'state'))).toBe(false);

  expect(await run('dbsync', [...CONFIG, '--debug', 'upgrade', '--module', 'cloudkitty'])).toMatchObject({
    code: 0,
  });
  expect(await run('dbsync', ['upgrade', '--revision', 'abc', ...CONFIG])).toMatchObject({ code: 1 });
  const predecessor = { OS_IMPORT_CLOUDKITTY__CONNECTION: 'sqlite:////absent.db' };
  expect(await run('storage-init', [...CONFIG, '--nouse-syslog'], predecessor)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("run 'margay import cloudkitty'"),
  });

  const results = async (env: object) => {
    const { code, stdout } = await run('status', ['upgrade', 'check', '--json', ...CONFIG], env);
    return [code, JSON.parse(stdout).checks.map(({ result }) => result)];
  };
  expect(await results(predecessor)).toEqual([1, [0, 0, 1]]);
  expect(await results({ OS_COLLECT__PERIOD: 'soon' })).toEqual([2, [2]]);
});

it('runs the API and the processor until SIGTERM', async () => {
  const { port, release } = await reservePort();
  const args = ['-p', String(port), '--host', '127.0.0.1', '--', ...CONFIG];
  expect(await serveUntil('api', args, () => fetch(`http://127.0.0.1:${port}/`)).finally(release)).toBe(0);
  const started = () =>
    readFileSync(join(site.folder, 'cloudkitty-processor.log'), 'utf8').includes('processor started');
  expect(await serveUntil('processor', [...CONFIG, '--log-dir', site.folder], started)).toBe(0);
});

it("puts CloudKitty's own back", async () => {
  expect(await margay('uninstall', bin)).toMatchObject({ code: 0 });
  expect(readFileSync(join(bin, 'cloudkitty-api'), 'utf8')).toBe('#!/usr/bin/python3\n');
  expect(existsSync(join(bin, 'cloudkitty-dbsync'))).toBe(false);
});
