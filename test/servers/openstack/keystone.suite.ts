import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fetcherPlugin from '@margay/fetcher-keystone';
import { KEYSTONE_OPTIONS, KeystoneSession } from '@margay/keystone';
import { validateToken } from '@margay/keystone/internal';
import { FETCHER_CHECKS } from '@margay/testkit';
import { diagnose, expectFinding } from '../../support/suites/doctor';
import { CHECKOUT, filesOnPage } from '../../support/installed-margay';
import { testSites } from '../../support/margay';
import { fetchOk, KEYSTONE_PASSWORD } from '../../support/servers';
import { cloud, ratedScopes } from './cloud';
import { factoriesOf, fetchScopes, logger, valuesOf } from '../../support/suites/collectors';

const makeSite = testSites();
const service = () => cloud.keystone.credentials('cloudkitty');

async function withSession<T>(options: object, work: (session: KeystoneSession) => Promise<T>) {
  const session = new KeystoneSession(valuesOf(KEYSTONE_OPTIONS, options));
  return work(session).finally(() => session.close());
}
const logIn = (options: object) => withSession(options, (session) => session.token());

describe('Keystone', () => {
  test('every spelling of password credentials', async () => {
    const { authUrl, users, projects } = cloud.keystone;
    const base = { auth_url: authUrl.replace('/v3', '/'), password: KEYSTONE_PASSWORD };
    const named = { username: 'cloudkitty', project_name: 'service' };
    for (const options of [
      { ...named, user_domain_name: 'Default', project_domain_name: 'Default', auth_type: 'v3password' },
      { ...named, default_domain_name: 'Default', auth_url: `${authUrl}/` },
      { user_id: users.cloudkitty, project_id: projects.service },
      { username: 'cloudkitty', tenant_name: 'service' },
    ]) {
      expect(await logIn({ ...base, ...options })).toMatchObject({
        userId: users.cloudkitty,
        projectId: projects.service,
      });
    }
    expect(await logIn({ ...base, username: 'admin', system_scope: 'all' })).toMatchObject({
      system: true,
      projectId: null,
    });
  });

  test('an application credential, by id or name', async () => {
    const { authUrl, users, projects, token } = cloud.keystone;
    const created = await fetchOk(`${authUrl}/users/${users.cloudkitty}/application_credentials`, {
      method: 'POST',
      headers: { 'x-auth-token': await token('cloudkitty', 'service'), 'content-type': 'application/json' },
      body: JSON.stringify({ application_credential: { name: 'rating', secret: 's#cret' } }),
    });
    const { id } = ((await created.json()) as { application_credential: { id: string } })
      .application_credential;
    const base = {
      auth_type: 'v3applicationcredential',
      auth_url: authUrl,
      application_credential_secret: 's#cret',
    };
    const byName = { ...base, application_credential_name: 'rating', username: 'cloudkitty' };
    expect(await logIn(byName)).toMatchObject({ projectId: projects.service });
    expect(await fetchScopes(fetcherPlugin, { ...base, application_credential_id: id })).toEqual(
      ratedScopes().sort(),
    );
  });

  test('a wrong password is an outage, and stays out of the message', async () => {
    await expect(logIn({ ...service(), password: 'hunter2' })).rejects.toMatchObject({
      kind: 'unavailable',
      message: expect.stringMatching(/^(?!.*hunter2).*check the credentials.*401/),
    });
  });

  test("validates a caller's token", async () => {
    const token = await cloud.keystone.token('alpha', 'alpha');
    await withSession(service(), async (session) => {
      const projectId = cloud.keystone.projects.alpha;
      const validate = (subject) => validateToken(session, valuesOf(KEYSTONE_OPTIONS, service()), subject);
      expect(await validate(token)).toMatchObject({
        projectId,
        roles: expect.arrayContaining(['member']),
      });
      for (const wrong of ['', 'nonsense', 'a\nb']) expect(await validate(wrong)).toBeUndefined();
    });
  });

  test('the fetcher lists projects by role and state', async () => {
    const { keystone } = cloud;
    const closed = await keystone.createProject('closed');
    await keystone.grant(keystone.users.cloudkitty, 'rating', closed);
    await keystone.request('PATCH', `/projects/${closed}`, { project: { enabled: false } });
    const fetch = (options = {}) => fetchScopes(fetcherPlugin, { ...service(), ...options });
    try {
      expect(await fetch()).toEqual([...ratedScopes(), closed].sort());
      expect(await fetch({ ignore_disabled_tenants: true })).toEqual(ratedScopes().sort());
      expect(await fetch({ ignore_rating_role: true })).toEqual(
        [...Object.values(keystone.projects), closed].sort(),
      );
    } finally {
      await keystone.request('DELETE', `/projects/${closed}`);
    }
  });

  test.each(FETCHER_CHECKS)('fetcher: $name', ({ run }) =>
    run({ scopeIds: ratedScopes(), ...factoriesOf(fetcherPlugin, service) }),
  );

  test('the fetcher in the plugin guide finds the domains', async () => {
    const site = makeSite(
      { fetcher: { backend: './domains.mjs' }, fetcher_domains: cloud.keystone.credentials('admin') },
      filesOnPage('plugins.md'),
    );
    mkdirSync(join(site.folder, 'node_modules'));
    symlinkSync(CHECKOUT, join(site.folder, 'node_modules/margay'));
    await site.rate('2026-11-02T01:00:00Z');
    expect((await site.ok(['scope', 'list', '--json'])).stdout).toMatch(/"scope_id": ?"default"/);
  });

  test('the doctor names a missing rating role', async () => {
    const site = makeSite({
      fetcher: { backend: 'keystone' },
      fetcher_keystone: cloud.keystone.credentials('admin'),
    });
    expectFinding(await diagnose(site), [
      'no-rating-role',
      'fetcher keystone',
      /'admin'.*openstack role add/,
    ]);
  });

  test('the fetcher says why it finds nothing', async () => {
    expect(await fetchScopes(fetcherPlugin, cloud.keystone.credentials('admin'))).toEqual([]);
    expect(logger.warn).toHaveBeenCalledWith({ user: 'admin' }, expect.stringMatching(/on no project/));
    await expect(fetchScopes(fetcherPlugin, cloud.keystone.credentials('alpha'))).rejects.toThrow(/403/);
  });
});
