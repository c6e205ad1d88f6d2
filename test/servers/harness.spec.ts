import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { transformFileSync } from '@swc/core';

import { Sandbox, startInfluxDb } from '../support/servers';
import { accepts } from '../support/servers/ports';

const HARNESS = join(__dirname, '../support/servers');

it('restarts a killed server on the same port and data', async () => {
  const server = await startInfluxDb();
  try {
    const database = await server.createDatabase();
    await server.write(database, 'usage value=7 1');
    await server.kill();
    await expect(accepts(server.port)).rejects.toThrow('ECONNREFUSED');
    await server.restart();
    expect((await server.query('SELECT value FROM usage', database))[0].values?.[0][1]).toBe(7);
  } finally {
    await server.stop();
  }
});

it('says how to install a missing server', async () => {
  const spec = { name: 'absent', command: '/nonexistent/server', args: [], ready: () => true };
  await expect(Sandbox.open('absent', (sandbox) => sandbox.daemon(spec))).rejects.toThrow(
    'install-servers.sh',
  );
});

it('leaves no server and no files behind a test process that is killed', async () => {
  const sandbox = await Sandbox.open('owner', async (opened) => opened);
  for (const name of readdirSync(HARNESS).filter((file) => file.endsWith('.ts'))) {
    await sandbox.write(name.replace(/\.ts$/, '.js'), transformFileSync(join(HARNESS, name)).code);
  }
  const script = `require('./prometheus').startPrometheus({ tls: true }).then((server) => {
    console.log(JSON.stringify(server));
    process.kill(process.pid, 'SIGKILL');
  })`;
  const owner = spawn(process.execPath, ['-e', script], {
    cwd: sandbox.dir,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const { port, caFile } = JSON.parse(String(await once(owner.stdout, 'data')));

  while (existsSync(caFile)) await sleep(100);
  await expect(accepts(port)).rejects.toThrow('ECONNREFUSED');
  await sandbox.close();
});
