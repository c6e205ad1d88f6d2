import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { createServer as createTcpServer, type AddressInfo } from 'node:net';
import { isMargayError } from '@margay/sdk';
import { HttpClient, joinUrl, ReplyTimeoutError, type HttpClientOptions, type HttpRequest } from '.';

let handle: RequestListener;
let calls: number;
let url: string;
const server = createServer((request, response) => {
  calls++;
  handle(request, response);
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
beforeEach(() => (calls = 0));
afterAll(() => server.close().closeAllConnections());

async function send(request: Partial<HttpRequest> = {}, options: Partial<HttpClientOptions> = {}) {
  const client = new HttpClient({ service: 'Meter', retries: 2, retryDelay: 0.001, ...options });
  return client.request({ url, ...request }).finally(() => client.close());
}
const failure = (...args: Parameters<typeof send>) => send(...args).catch((error: Error) => error);

test('sends the query, and credentials from the URL', async () => {
  handle = (request, response) => response.end(`${request.url} ${request.headers.authorization}`);
  const reply = await send({
    url: joinUrl(url.replace('//', '//me:p%40ss@'), '/v1'),
    query: { a: ['1+1', 'é'], b: undefined },
  });
  expect(reply.text).toBe(`/v1?a=1%2B1&a=%C3%A9 Basic ${btoa('me:p@ss')}`);
  expect(reply.url).toBe(`${url}/v1`);
});

test('returns a refusal as it is, with no retry', async () => {
  handle = (_, response) => response.writeHead(500).end('broken');
  expect(await send()).toMatchObject({ status: 500, text: 'broken' });
  expect(calls).toBe(1);
});

test('retries an outage, a bounded number of times', async () => {
  handle = (_, response) => response.writeHead(calls < 3 ? 503 : 200).end();
  expect((await send()).status).toBe(200);
  handle = (_, response) => response.writeHead(503).end('<h1>Busy</h1>');
  expect(await failure()).toMatchObject({
    kind: 'unavailable',
    message: expect.stringMatching(/503.*: Busy$/),
  });
  expect(calls).toBe(6);
});

test('a refused connection is an outage, and its message has no password', async () => {
  const gone = createServer();
  await once(gone.listen(0, '127.0.0.1'), 'listening');
  const { port } = gone.address() as AddressInfo;
  await once(gone.close(), 'close');
  const error = await failure({ url: `http://me:hunter2@127.0.0.1:${port}/?key=hunter2` });
  expect(error).toMatchObject({ kind: 'unavailable', message: expect.not.stringContaining('hunter2') });
});

test('a reply that is slow, large or cut short is no outage', async () => {
  handle = (_, response) => response.write('a');
  expect(await failure({}, { timeout: 0.2 })).toBeInstanceOf(ReplyTimeoutError);
  handle = (_, response) => response.end('x'.repeat(11));
  expect(await failure({}, { maxReplyBytes: 10 })).toMatchObject({ kind: 'too-large' });
  handle = (request, response) => response.write('a', () => request.socket.destroy());
  const error = await failure();
  expect(error).toHaveProperty('message', expect.stringContaining('broke off'));
  expect(isMargayError(error)).toBe(false);
});

test('an abort rejects with its reason', async () => {
  const controller = new AbortController();
  handle = () => controller.abort(new Error('stopping'));
  await expect(send({ signal: controller.signal })).rejects.toThrow('stopping');
});

test('follows a redirect only within the origin', async () => {
  handle = (request, response) =>
    request.url === '/' ? response.writeHead(302, { location: '/new' }).end() : response.end(request.method);
  expect((await send({ method: 'POST', body: 'x' })).text).toBe('POST');
  handle = (_, response) =>
    response.writeHead(302, { location: url.replace('127.0.0.1', 'localhost') }).end();
  expect((await send()).status).toBe(302);
  expect(calls).toBe(3);
});

test('a missing cafile is a fault of the configuration', async () => {
  expect(
    await failure({ url: url.replace('http', 'https') }, { cafile: `${__dirname}/absent.pem` }),
  ).toMatchObject({ kind: 'configuration' });
});

test('a reply that is shorter than it said is never taken for whole', async () => {
  handle = (request) => request.socket.end('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n[1]');
  expect(await failure()).toHaveProperty('message', expect.stringContaining('broke off'));
});

test('a reply without a length is not cut short in silence by the time-out', async () => {
  handle = (request) => request.socket.write('HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n[1]');
  expect(await failure({}, { timeout: 0.2 })).toBeInstanceOf(ReplyTimeoutError);
});

test('a host that never finishes connecting is down, not slow', async () => {
  const mute = createTcpServer((socket) => socket.resume().on('error', () => undefined));
  await once(mute.listen(0, '127.0.0.1'), 'listening');
  const address = `https://127.0.0.1:${(mute.address() as AddressInfo).port}`;
  // Half of it is for connecting. On a busy machine, loading the authorities must fit into the other half.
  const error = await failure({ url: address }, { timeout: 6, retries: 0 }).finally(() => mute.close());
  expect(error).toMatchObject({ kind: 'unavailable', message: expect.stringContaining('no connection') });
});

test('requests in a row share a connection', async () => {
  handle = (request, response) => response.end(String(request.socket.remotePort));
  const client = new HttpClient({ service: 'Meter' });
  const ports = [(await client.request({ url })).text, (await client.request({ url })).text];
  await client.close();
  expect(ports[1]).toBe(ports[0]);
});
