import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HASHMAP } from '../support/api-client';
import { testSites } from '../support/margay';

const site = testSites()({ DEFAULT: { auth_strategy: 'token' } });

it('makes a token that works, is audited and kept only as a hash, until it is revoked', async () => {
  const secret = (
    await site.ok(['token', 'create', 'deploy', '--role', 'admin', '--project', 'ops'])
  ).stdout.trim();
  const api = (await site.api()).withHeaders({ 'x-auth-token': secret });
  await api.priceFlat({ usage: '1' });
  expect((await api.ok('GET', `${HASHMAP}/mappings`)).body.mappings).toMatchObject([
    { created_by: 'deploy' },
  ]);

  const { stdout } = await site.ok(['token', 'list', '--json']);
  const [listed] = JSON.parse(stdout);
  expect(listed).toMatchObject({
    user: 'deploy',
    roles: ['admin', 'member', 'reader'],
    project_id: 'ops',
    revoked_at: null,
  });
  const state = join(site.folder, 'state');
  const stored = readdirSync(state)
    .map((file) => readFileSync(join(state, file), 'latin1'))
    .join();
  expect([stored.includes(listed.id), stored.includes(secret), stdout.includes(secret)]).toEqual([
    true,
    false,
    false,
  ]);

  await site.ok(['token', 'revoke', listed.id]);
  expect((await api.request('GET', '/v2/identity')).status).toBe(401);
});

it.each([
  [['revoke', 'margay_a-secret'], 'no token has that id'],
  [['create', 'late', '--role', 'reader', '--expires', '2001-01-01'], 'expires: must be in the future'],
])('refuses token %j', async (words, reason) => {
  expect(await site.run(['token', ...words])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(reason),
  });
});
