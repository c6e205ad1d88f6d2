import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

it('has a current configuration reference, and current reports of the public API', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate.mjs', '--check'], {
    cwd: join(__dirname, '../..'),
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

it('lists a shared option once, and the maps of a metric as maps', () => {
  const page = readFileSync(join(__dirname, '../../docs/reference/options.md'), 'utf8');
  for (const name of ['auth_url', 'prometheus_url', 'time_column', 'upgrade_documents', 'counter_start'])
    expect([name, page.split(`| \`${name}\` |`).length - 1]).toEqual([name, 1]);
  for (const name of ['extra_args', 'mutate_map']) expect(page).toContain(`| \`${name}\` | map |`);
});
