import { randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { fetchOk, type JsonRequest, jsonRequests } from './http';
import { copyTemplate } from './installation';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { Sandbox, type ServerControl } from './sandbox';
import { uwsgi } from './uwsgi';

const KEYSTONE_MANAGE = '/usr/bin/keystone-manage';

/** Every user has this password, and lives in the domain `default`. */
export const KEYSTONE_PASSWORD = 'secret';
export const KEYSTONE_REGION = 'RegionOne';

/** The users that exist at start, each with its own project. */
const HOME_PROJECTS = {
  admin: 'admin',
  cloudkitty: 'service',
  gnocchi: 'service',
  alpha: 'alpha',
  beta: 'beta',
} as const;

export type KeystoneUser = keyof typeof HOME_PROJECTS;
export type KeystoneProject = (typeof HOME_PROJECTS)[KeystoneUser];

export interface KeystoneOptions {
  /** More lines for `keystone.conf`, such as `[token]\nexpiration = 5`. */
  readonly config?: string;
}

/**
 * `admin` is the administrator; `cloudkitty` and `gnocchi` are admins of the project `service`;
 * `alpha` and `beta` are members of the projects of those names, on which `cloudkitty` has the
 * role `rating`.
 */
export interface Keystone extends ServerControl, Identity {
  readonly port: number;
  readonly users: Readonly<Record<KeystoneUser, string>>;
  readonly projects: Readonly<Record<KeystoneProject, string>>;
}

interface Identity {
  /** Ends in `/v3`. */
  readonly authUrl: string;
  /** Calls a path below `/v3` as the administrator. */
  readonly request: JsonRequest;
  /** Logs in, to the project of that name or with no scope. */
  token(username: string, projectName?: string): Promise<string>;
  /** A user's options for an oslo configuration section, such as `[keystone_authtoken]`. */
  credentials(user: KeystoneUser): Record<string, string>;
  /** Returns the new project's id. */
  createProject(name: string): Promise<string>;
  /** Returns the new user's id. */
  createUser(name: string): Promise<string>;
  /** Creates the role too, if it is new. */
  grant(userId: string, roleName: string, projectId: string): Promise<void>;
  /** Points every interface of a service type at `url`, replacing an earlier entry. */
  register(type: string, name: string, url: string): Promise<void>;
}

export function startKeystone(options: KeystoneOptions = {}): Promise<Keystone> {
  return Sandbox.open('keystone', async (sandbox) => {
    const dir = sandbox.path('keystone');
    const build = (draft: string): Promise<void> => bootstrap(sandbox, draft);
    await copyTemplate({ name: 'keystone', program: KEYSTONE_MANAGE, revision: 1, build }, dir);
    await writeConfig(dir, options.config);

    const port = await sandbox.port();
    const authUrl = `http://${LOOPBACK}:${port}/v3`;
    const control = await sandbox.daemon({
      name: 'keystone',
      ...uwsgi(port, ['--wsgi-file', '/usr/bin/keystone-wsgi-public']),
      env: { OS_KEYSTONE_CONFIG_DIR: dir },
      ready: () => answers(authUrl),
    });
    const identity = identityClient(authUrl);
    await identity.register('identity', 'keystone', authUrl);
    return { ...control, ...identity, ...(await populate(identity)), port };
  });
}

/** The section with which a service validates its callers' tokens. */
export function authtokenSection(keystone: Keystone): string {
  const options = { www_authenticate_uri: keystone.authUrl, ...keystone.credentials('gnocchi') };
  return `[keystone_authtoken]\n${Object.entries(options)
    .map((option) => `${option.join(' = ')}\n`)
    .join('')}`;
}

async function writeConfig(dir: string, extra = ''): Promise<string> {
  const file = join(dir, 'keystone.conf');
  const config = `[DEFAULT]
use_stderr = true
[database]
connection = sqlite:///${dir}/keystone.db
sqlite_synchronous = false
[fernet_tokens]
key_repository = ${dir}/fernet
[fernet_receipts]
key_repository = ${dir}/fernet
[credential]
key_repository = ${dir}/fernet
[identity]
password_hash_rounds = 4
[cache]
backend = dogpile.cache.memory
${extra}
`;
  await writeFile(file, config);
  return file;
}

async function bootstrap(sandbox: Sandbox, dir: string): Promise<void> {
  await mkdir(join(dir, 'fernet'), { mode: 0o700 });
  await writeFile(join(dir, 'fernet', '0'), `${randomBytes(32).toString('base64url')}=`, { mode: 0o600 });
  const config = `--config-file=${await writeConfig(dir)}`;
  await sandbox.run(KEYSTONE_MANAGE, [config, 'db_sync']);
  await sandbox.run(KEYSTONE_MANAGE, [
    ...[config, 'bootstrap'],
    ...[`--bootstrap-password=${KEYSTONE_PASSWORD}`, `--bootstrap-region-id=${KEYSTONE_REGION}`],
  ]);
}

async function list(request: JsonRequest, kind: string, query: string): Promise<string[]> {
  const reply = await request<Record<string, { id: string }[]>>('GET', `/${kind}s?${query}`);
  return (reply[`${kind}s`] ?? []).map(({ id }) => id);
}

function identityClient(authUrl: string): Identity {
  const token: Identity['token'] = async (name, projectName) => {
    const domain = { id: 'default' };
    const auth = {
      identity: { methods: ['password'], password: { user: { name, domain, password: KEYSTONE_PASSWORD } } },
      scope: projectName === undefined ? 'unscoped' : { project: { name: projectName, domain } },
    };
    const response = await fetchOk(`${authUrl}/auth/tokens?nocatalog`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ auth }),
    });
    await response.arrayBuffer();
    return response.headers.get('x-subject-token') ?? '';
  };
  // A new token for each call, since tests shorten the life of tokens and revoke them.
  const request = jsonRequests(authUrl, async () => ({ 'x-auth-token': await token('admin', 'admin') }));
  const create = async <Kind extends string>(kind: Kind, fields: object): Promise<string> => {
    const reply = await request<Record<Kind, { id: string }>>('POST', `/${kind}s`, { [kind]: fields });
    return reply[kind].id;
  };

  return {
    authUrl,
    request,
    token,
    credentials: (username) => ({
      auth_type: 'password',
      auth_url: authUrl,
      username,
      password: KEYSTONE_PASSWORD,
      project_name: HOME_PROJECTS[username],
      user_domain_id: 'default',
      project_domain_id: 'default',
    }),
    createProject: (name) => create('project', { name, domain_id: 'default' }),
    createUser: (name) => create('user', { name, domain_id: 'default', password: KEYSTONE_PASSWORD }),
    async grant(userId, name, projectId) {
      const [known] = await list(request, 'role', `name=${name}`);
      const roleId = known ?? (await create('role', { name }));
      await request('PUT', `/projects/${projectId}/users/${userId}/roles/${roleId}`);
    },
    async register(type, name, url) {
      for (const id of await list(request, 'service', `type=${type}`))
        await request('DELETE', `/services/${id}`);
      const serviceId = await create('service', { type, name });
      for (const side of ['public', 'internal', 'admin']) {
        await create('endpoint', { service_id: serviceId, interface: side, region_id: KEYSTONE_REGION, url });
      }
    },
  };
}

async function populate(identity: Identity): Promise<Pick<Keystone, 'users' | 'projects'>> {
  const [adminUser = ''] = await list(identity.request, 'user', 'name=admin');
  const [adminProject = ''] = await list(identity.request, 'project', 'name=admin');
  const projects = {
    admin: adminProject,
    service: await identity.createProject('service'),
    alpha: await identity.createProject('alpha'),
    beta: await identity.createProject('beta'),
  };
  const users = {
    admin: adminUser,
    cloudkitty: await identity.createUser('cloudkitty'),
    gnocchi: await identity.createUser('gnocchi'),
    alpha: await identity.createUser('alpha'),
    beta: await identity.createUser('beta'),
  };
  await identity.grant(users.cloudkitty, 'admin', projects.service);
  await identity.grant(users.gnocchi, 'admin', projects.service);
  for (const tenant of ['alpha', 'beta'] as const) {
    await identity.grant(users[tenant], 'member', projects[tenant]);
    await identity.grant(users.cloudkitty, 'rating', projects[tenant]);
  }
  return { users, projects };
}
