import { join } from 'node:path';
import { API_SECTIONS, startApi } from '@margay/api';
import { ApiTokens, createApplication, loadSite, TokensModule, type TokenGrant } from '@margay/core';
import { defineRatingModule, type PolicyRule, type Route } from '@margay/sdk';
import { rawRequest, type RawOptions } from '../clients/raw-request';
import { writeFiles, type Files } from '../scratch';

export interface ApiSetup {
  /** Lines added to the configuration file. */
  readonly config?: string;
  readonly files?: Files;
  /** Brought by a plugin, which also declares the open rule `test:open`. */
  readonly routes?: readonly Route[];
  readonly policies?: readonly PolicyRule[];
}

const CONFIG = `[DEFAULT]
state_path = state
auth_strategy = noauth
[api]
host_ip = 127.0.0.1
port = 0
[fetcher]
backend = source
[fetcher_source]
sources = alpha
[collect]
collector = file
metrics_conf = metrics.yml
[collector_file]
path = usage.jsonl
`;

export async function loadTestSite(
  folder: string,
  { config = '', files, routes = [], policies = [] }: ApiSetup,
) {
  const metrics = 'metrics: {cpu: {unit: core, groupby: [id]}}';
  writeFiles(folder, {
    'margay.conf': CONFIG + config,
    'metrics.yml': metrics,
    'usage.jsonl': '\n',
    ...files,
  });
  const configFiles = [join(folder, 'margay.conf')];
  const site = await loadSite({ configFiles, configDirs: [], env: {}, appSections: API_SECTIONS });
  const descriptor = defineRatingModule({
    name: 'test',
    description: 'Brings the routes under test.',
    sdk: '^1.0.0',
    policies: [{ name: 'test:open', default: '', description: 'Anyone.' }, ...policies],
    create: () => ({ rate: (frame) => frame, routes: () => routes }),
  });
  return { ...site, ratingModules: [...site.ratingModules, { descriptor, options: {} }] };
}

/** The API inside the test's own process, for tests that bring routes or read the log. */
export async function startTestApi(folder: string, setup: ApiSetup = {}) {
  const site = await loadTestSite(folder, setup);
  const log: string[] = [];
  const write = (fields: object, message: string) => log.push(`${message} ${JSON.stringify(fields)}`);
  const logger = { debug: write, info: write, warn: write, error: write, child: () => logger };
  const api = await startApi(site, logger);
  return {
    ...api,
    log,
    send: (method: string, path: string, options?: RawOptions) => rawRequest(api.url, method, path, options),
    /** Gives the headers that carry a new token. */
    async tokenFor(grant: Partial<TokenGrant>) {
      const host = await createApplication(site, logger, { imports: [TokensModule] });
      const full = { user: 'someone', roles: [], projectId: null, expiresAt: null, ...grant };
      const { secret } = await host
        .get(ApiTokens)
        .create(full)
        .finally(() => host.close());
      return { 'x-auth-token': secret };
    },
  };
}
