import { startGnocchi, startKeystone, type Gnocchi, type Keystone } from '../../support/servers';
import { loadCloud } from './gnocchi-cloud';

/** The servers that all OpenStack tests share, set before the first test runs. */
export const cloud = {} as {
  keystone: Keystone;
  /** Behind Keystone. */
  '4.4': Gnocchi;
  '4.7': Gnocchi;
};

/** Small enough that every listing takes several pages. */
const PAGE_SIZE = 2;

/** Short, so that tokens expire within a test. */
export const TOKEN_SECONDS = 15;

export async function startCloud(): Promise<void> {
  const keystone = (cloud.keystone = await startKeystone({
    config: `[token]\nexpiration = ${TOKEN_SECONDS}`,
  }));
  const starts = (['4.4', '4.7'] as const).map(async (version) => {
    const options = { version, pageSize: PAGE_SIZE, keystone: version === '4.4' ? keystone : undefined };
    await loadCloud((cloud[version] = await startGnocchi(options)), keystone.projects);
  });
  await Promise.all(starts);
}

export async function stopCloud(): Promise<void> {
  await Promise.all(Object.values(cloud).map((server) => server.stop()));
}

export const ratedScopes = () => [cloud.keystone.projects.alpha, cloud.keystone.projects.beta];

/** The options of a Gnocchi plugin: Keystone for one server, basic authentication for the other. */
export function gnocchiOptions(version: '4.4' | '4.7'): Record<string, string> {
  if (version === '4.4') return cloud.keystone.credentials('cloudkitty');
  return { gnocchi_auth_type: 'basic', gnocchi_user: 'admin', gnocchi_endpoint: cloud[version].url };
}
