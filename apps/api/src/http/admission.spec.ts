import { once } from 'node:events';
import { connect } from 'node:net';
import { defineRoute, field } from '@margay/sdk';
import { startTestApi } from '../../../../test/support/in-process/api-in-process';
import { eventually } from '../../../../test/support/margay';
import { scratchFolders } from '../../../../test/support/scratch';

const folder = scratchFolders();
const running: (() => void)[] = [];
const hold = {
  summary: 'Test',
  policy: 'test:open',
  input: { text: field.text() },
  handle: () => new Promise<void>((finish) => running.push(finish)),
};
const routes = [
  defineRoute({ ...hold, method: 'GET', path: '/v2/heavy', heavy: true }),
  defineRoute({ ...hold, method: 'POST', path: '/v2/large' }),
];

let api, ann, bob;
beforeAll(async () => {
  const config = '[DEFAULT]\nauth_strategy = token\n[api]\nmax_body_size = 6000000';
  api = await startTestApi(folder(), { routes, config });
  ann = await api.tokenFor({ user: 'ann', roles: ['admin'] });
  bob = await api.tokenFor({ user: 'bob' });
});
afterAll(() => api.close());

async function finishAll(replies: Promise<{ status: number }>[]): Promise<number[]> {
  const timer = setInterval(() => running.splice(0).forEach((finish) => finish()), 1);
  return (await Promise.all(replies).finally(() => clearInterval(timer))).map(({ status }) => status);
}

it("serves four of a caller's heavy requests at once, lets sixty wait, and holds no one else up", async () => {
  const replies = Array.from({ length: 65 }, () => api.send('GET', '/v2/heavy', { headers: ann }));
  expect(await Promise.race(replies)).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
  expect(running).toHaveLength(4);
  replies.push(api.send('GET', '/v2/heavy', { headers: bob }));
  await eventually(() => running.length === 5);
  expect((await finishAll(replies)).filter((status) => status === 204)).toHaveLength(65);
});

it('works on one large body at a time, and on small ones meanwhile', async () => {
  const send = (length: number) =>
    api.send('POST', '/v2/large', { headers: ann, body: { text: 'x'.repeat(length) } });
  const replies = [send(5e6), send(5e6)];
  await eventually(() => running.length === 1);
  replies.push(send(4e6));
  await eventually(() => running.length >= 2);
  await api.send('GET', '/healthcheck');
  expect(running).toHaveLength(2);
  expect(await finishAll(replies)).toEqual([204, 204, 204]);
});

it.each([
  [413, () => ann['x-auth-token']],
  [401, () => 'wrong'],
])(
  'gives its %i to a client that sends all before it reads, and wants no second request',
  async (status, token) => {
    const body = Buffer.alloc(70 * 2 ** 20, ' ');
    const socket = connect(Number(new URL(api.url).port), '127.0.0.1').pause();
    const head = `POST /v2/large HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nX-Auth-Token: ${token()}`;
    socket.write(`${head}\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n`);
    socket.write(body);
    await once(socket, 'drain');
    expect((await socket.toArray()).join('')).toMatch(new RegExp(`^HTTP/1.1 ${status} .*\\}$`, 's'));
  },
);
