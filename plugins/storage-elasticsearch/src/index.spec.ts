import type { IncomingMessage } from 'node:http';
import { parseFields, type PluginContext } from '@margay/sdk';
import { serveOnLoopback } from '../../../test/support/servers/loopback';
import plugin from '.';

function faultsOf(options: object): unknown[] {
  const { values, faults } = parseFields(plugin.options!, options);
  return [...faults.map(({ path }) => path.join()), ...plugin.checkOptions!(values)];
}

/** Checks the health of a server that is not Elasticsearch, and gives what that server was sent. */
async function meetStranger(options: object, scheme = 'http') {
  let request: IncomingMessage | undefined;
  const server = await serveOnLoopback((incoming, response) => {
    request = incoming;
    response.end('{}');
  });
  const host = `${server.url.replace('http', scheme)}/search/`;
  const driver = plugin.create(
    parseFields(plugin.options!, { host, ...options }).values,
    {} as PluginContext,
  );
  const error = await Promise.resolve(driver.checkHealth!(new AbortController().signal)).catch(
    (cause) => cause,
  );
  await driver.stop!();
  server.stop();
  return { request, error };
}

it.each(['rated-*', 'a,b', '_all', '-old', 'Rated', 'remote:index', 'a/b', '..'])(
  'refuses the index name %s',
  (name) => {
    expect(faultsOf({ index_name: name })).toEqual(['index_name']);
  },
);

it.each([
  [{ index_name: 'cloudkitty-2026.03_a' }, []],
  [{ username: 'u' }, ['set both username and password, or neither']],
  [{ username: 'u', password: 'p', api_key: 'k' }, ['set either api_key or username, not both']],
  [{ keyfile: 'key.pem' }, ['keyfile needs a certfile']],
])('checks %j', (options, faults) => {
  expect(faultsOf(options)).toEqual(faults);
});

it("sends an API key, and keeps the host's path", async () => {
  const { request } = await meetStranger({ api_key: 'a2V5' });
  expect(request?.headers.authorization).toBe('ApiKey a2V5');
  expect(request?.url).toMatch(/^\/search\/cloudkitty\/_field_caps\?/);
});

it('points a site on OpenSearch to its own driver', async () => {
  const { error } = await meetStranger({});
  expect(error.message).toContain('backend = opensearch');
});

it('names a certificate file that it cannot read', async () => {
  const { error } = await meetStranger({ cafile: '/nonexistent/ca.pem' }, 'https');
  expect(error).toMatchObject({ kind: 'configuration', message: expect.stringContaining('cafile') });
});
