import type { RequestListener } from 'node:http';
import { createPlugin } from '@margay/testkit';
import { serveOnLoopback, type LoopbackServer } from '../../../test/support/servers/loopback';
import plugin from './index';

// The Keystone in test/servers is too old to page, so this one does.
let page: (marker: string | null) => object;
let logins: number;
const listener: RequestListener = (request, response) => {
  if (request.method === 'GET') {
    return void response.end(
      JSON.stringify(page(new URL(request.url!, server.url).searchParams.get('marker'))),
    );
  }
  const token = {
    user: { id: 'u', name: 'rating' },
    // Long past by our clock, which must not matter.
    issued_at: '2001-01-01T00:00:00.000000Z',
    expires_at: '2001-01-01T01:00:00.000000Z',
    catalog: [{ type: 'identity', endpoints: [{ interface: 'public', url: server.url }] }],
  };
  response.writeHead(201, { 'x-subject-token': `token${++logins}` }).end(JSON.stringify({ token }));
};
let server: LoopbackServer;
beforeAll(async () => {
  server = await serveOnLoopback(listener);
});
afterAll(() => server.stop());

async function fetchScopes() {
  logins = 0;
  const fetcher = createPlugin(plugin, {
    auth_url: server.url,
    username: 'u',
    password: 'p',
    ignore_rating_role: true,
  });
  try {
    return await fetcher.fetchScopes({ window: { begin: 0, end: 1 }, signal: new AbortController().signal });
  } finally {
    await fetcher.stop!();
  }
}

const linkTo = (marker: string) => ({ next: `/another/path?limit=1&marker=${marker}` });

test('reads every page, with one login', async () => {
  page = (marker) => {
    const id = `${marker ?? ''}a`;
    return { projects: [{ id }], links: id.length < 3 ? linkTo(id) : { next: null } };
  };
  expect(await fetchScopes()).toEqual(['a', 'aa', 'aaa']);
  expect(logins).toBe(1);
});

test.each([
  [{ projects: [{ id: 'a' }], truncated: true }, /list_limit/],
  [{ projects: [{ id: 'a' }], links: linkTo('a') }, /no next page/],
  [{ versions: [] }, /did not list its projects/],
])('%j is a failure, not a short list', async (reply, message) => {
  page = () => reply;
  await expect(fetchScopes()).rejects.toThrow(message);
});
