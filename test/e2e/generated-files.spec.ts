import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

it('has a current configuration reference, and current reports of the public API', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate.mjs', '--check'], {
    cwd: join(__dirname, '../..'),
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
