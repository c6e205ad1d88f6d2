import { defineRoute, field, MargayError, reply } from '@margay/sdk';
import { startTestApi } from '../../../../test/support/in-process/api-in-process';
import { scratchFolders } from '../../../../test/support/scratch';

const folder = scratchFolders();
const route = (method, path, rest) =>
  defineRoute({ method, path, summary: 'Test', policy: 'test:open', ...rest });
const input = {
  id: field.text(),
  flag: field.boolean(),
  amount: field.decimal(),
  names: field.list(field.text()),
  raw: field.custom((raw) => raw),
};
const echo = (method, version) =>
  route(method, `/${version}/rating/echo`, {
    aliases: [`/${version}/rating/echo/:id`],
    input,
    handle: (values) => values,
  });

const stream = { produced: 0, closed: false, signal: undefined };
async function* chunks(failAt: number, count: number) {
  try {
    for (stream.produced = 0; stream.produced < count; stream.produced++) {
      if (stream.produced === failAt) throw new MargayError('unavailable', 'the store is down');
      yield `${stream.produced % 10}`.repeat(65_536);
    }
  } finally {
    stream.closed = true;
  }
}

const routes = [
  ...['v1', 'v2'].flatMap((version) => [
    ...['GET', 'PUT', 'DELETE'].map((method) => echo(method, version)),
    route('POST', `/${version}/things`, {
      input: { name: field.text({ required: true, maxLength: 3 }) },
      entity: 'thing_data',
      handle: () => undefined,
    }),
    route('GET', `/${version}/fail/:kind`, {
      input: { kind: field.text({ required: true }) },
      handle: ({ kind }) =>
        Promise.reject(kind === 'bug' ? new TypeError('password=hunter2') : new MargayError(kind, 'Why.')),
    }),
  ]),
  route('PUT', '/v1/rating/moved', {
    handle: (_input, { url }) => reply({ status: 302, headers: { location: url }, body: null }),
  }),
  route('GET', '/v2/checked', {
    input: { extra: field.text() },
    output: { message: field.text({ default: 'Hello' }) },
    handle: ({ extra }) => (extra ? { extra } : {}),
  }),
  route('GET', '/v2/stream', {
    input: { fail_at: field.integer({ default: -1 }), count: field.integer({ default: 3 }) },
    handle({ fail_at, count }, { signal }) {
      Object.assign(stream, { closed: false, signal });
      return reply({ headers: { 'content-type': 'text/plain' }, stream: chunks(fail_at, count) });
    },
  }),
];

let api;
beforeAll(
  async () => (api = await startTestApi(folder(), { routes, config: '[api]\nmax_body_size = 100000' })),
);
afterAll(() => api.close());

const json = async (method, path, body?) => (await api.send(method, path, { body })).json;
const status = async (method, path, options?) => (await api.send(method, path, options)).status;

describe('arguments', () => {
  it.each(['GET', 'PUT', 'DELETE'])(
    'come from the path, the query and the body of a v1 %s',
    async (method) => {
      expect(await json(method, '/v1/rating/echo/a%2Fb?flag=True', { names: ['x,y'] })).toEqual({
        id: 'a/b',
        flag: true,
        names: ['x,y'],
      });
    },
  );

  it('beat the path in v1 unless they are null, and never in v2', async () => {
    expect(await json('PUT', '/v1/rating/echo/path', { id: 'body' })).toEqual({ id: 'body' });
    expect(await json('PUT', '/v1/rating/echo/path', { id: null })).toEqual({ id: 'path' });
    expect(await json('PUT', '/v2/rating/echo/path', { id: 'body' })).toEqual({ id: 'path' });
  });

  it.each(['False', 'false', '0', 'no'])('read %s as false', async (word) => {
    expect(await json('GET', `/v1/rating/echo?flag=${word}`)).toEqual({ flag: false });
  });

  it('join lists that are repeated and comma-joined, and leave custom fields whole', async () => {
    expect(await json('GET', '/v2/rating/echo?names=a,b&names=c&raw=d,e&raw=f')).toEqual({
      names: ['a', 'b', 'c'],
      raw: ['d,e', 'f'],
    });
  });

  it('keep every digit, in and out', async () => {
    const body = '{"amount":123456789012345678.000000000000000001,"raw":{"__proto__":[2.0]}}';
    expect((await api.send('PUT', '/v2/rating/echo', { body })).text).toBe(body);
  });

  it.each(['', ' ', 'null'])('are none in the body %j', async (body) => {
    expect(await json('DELETE', '/v1/rating/echo', body)).toEqual({});
  });
});

describe('refusals', () => {
  it.each([
    ['GET', '/v1/rating/echo?other=1', '', 'Unknown argument: "other"'],
    ['GET', '/v1/rating/echo?__proto__=1', '', 'Unknown argument: "__proto__"'],
    ['POST', '/v1/things', { name: 'a', size: 1 }, 'Unknown attribute for argument thing_data: size'],
    [
      'POST',
      '/v1/things',
      {},
      "Invalid input for field/attribute name. Value: 'None'. Mandatory field missing.",
    ],
    [
      'POST',
      '/v1/things',
      { name: 'long' },
      "Invalid input for field/attribute name. Value: 'long'. Value must have at most 3 characters",
    ],
    ['PUT', '/v1/rating/echo?id=a', { id: 'b' }, 'Parameter id was given in both the query and the body'],
    ['PUT', '/v1/rating/echo', [1], 'The body must be a JSON object'],
  ])('are faults in v1: %s %s %j', async (method, path, body, faultstring) => {
    expect(await api.send(method, path, { body })).toMatchObject({
      status: 400,
      json: { faultcode: 'Client', faultstring, debuginfo: null },
    });
  });

  it.each([
    ['GET', '/v2/rating/echo?other=1', '', "extra keys not allowed (path: 'other')"],
    ['GET', '/v2/rating/echo?id=1&id=2', '', 'Parameter id was given more than once'],
    ['GET', '/v2/rating/echo?amount=much', '', "Invalid data 'much' : must be a number"],
    ['GET', '/v2/rating/echo?id=%00', '', 'NUL'],
    ['GET', '/v2/rating/echo/%zz', '', 'not a valid url'],
    ['POST', '/v2/things', {}, "required key not provided (path: 'name')"],
    ['POST', '/v2/things', '{"name":', 'invalid JSON'],
    ['POST', '/v2/things', Buffer.from([0x22, 0xff, 0x22]), 'must be UTF-8'],
    ['POST', '/v2/things', '['.repeat(50_000), 'deeper than the limit of 64'],
  ])('are messages in v2 (%#)', async (method, path, body, text) => {
    expect(await api.send(method, path, { body })).toMatchObject({
      status: 400,
      json: { message: expect.stringContaining(text) },
    });
  });

  it('do not count brackets inside texts as nesting', async () => {
    const id = `\\"${'['.repeat(100)}`;
    expect(await json('PUT', '/v2/rating/echo', { id })).toEqual({ id });
  });

  it.each([{}, { 'transfer-encoding': 'chunked' }])(
    'stop a body past the limit, with headers %j',
    async (headers) => {
      expect(
        await api.send('PUT', '/v2/rating/echo', { headers, body: { id: 'x'.repeat(200_000) } }),
      ).toMatchObject({
        status: 413,
        json: { message: 'The body is larger than the limit of 100000 bytes' },
      });
    },
  );

  it.each(
    Object.entries({
      invalid: 400,
      forbidden: 403,
      'not-found': 404,
      conflict: 409,
      'too-large': 413,
      unavailable: 503,
    }),
  )('turn the kind %s into %d', async (kind, status) => {
    const faultcode = status < 500 ? 'Client' : 'Server';
    expect(await api.send('GET', `/v1/fail/${kind}`)).toMatchObject({
      status,
      json: { faultcode, faultstring: 'Why.' },
    });
    expect(await api.send('GET', `/v2/fail/${kind}`)).toMatchObject({ status, json: { message: 'Why.' } });
  });

  it("keep a bug's text out of the reply, and tie it to the log by the request id", async () => {
    const { status, text, headers } = await api.send('GET', '/v2/fail/bug');
    const id = headers['x-openstack-request-id'];
    expect([status, id]).toEqual([500, expect.stringMatching(/^req-[\da-f-]{36}$/)]);
    expect(text).toContain(id);
    expect(text).not.toContain('hunter2');
    expect(api.log.find((line) => line.includes('TypeError'))).toContain(id);
  });
});

describe('paths', () => {
  it('take a trailing slash and the name billing in v1, and give the path as it was sent', async () => {
    expect(await api.send('PUT', '/v1/billing/moved/')).toMatchObject({
      status: 302,
      text: 'null',
      headers: { location: `${api.url}/v1/billing/moved` },
    });
  });

  it.each([
    ['GET', '/v1', 405],
    ['GET', '/v2', 404],
    ['GET', '/v2/rating/echo/', 404],
    ['GET', '/v1/rating/echo/a/surplus', 404],
    ['GET', '/console/../package.json', 404],
    ['HEAD', '/', 200],
  ])('%s %s gives %d', async (method, path, expected) => {
    expect(await status(method, path)).toBe(expected);
  });

  it('name the allowed methods', async () => {
    expect(await api.send('POST', '/v2/rating/echo')).toMatchObject({
      status: 405,
      headers: { allow: 'GET, PUT, DELETE' },
    });
  });
});

describe('replies', () => {
  it('are 204 for nothing, take the defaults of their output, and are checked against it', async () => {
    expect(await status('POST', '/v2/things', { body: { name: 'a' } })).toBe(204);
    expect(await json('GET', '/v2/checked')).toEqual({ message: 'Hello' });
    expect(await status('GET', '/v2/checked?extra=1')).toBe(500);
  });

  it('stream in order', async () => {
    expect((await api.send('GET', '/v2/stream')).text).toBe(
      ['0', '1', '2'].map((digit) => digit.repeat(65_536)).join(''),
    );
    expect(await api.send('GET', '/v2/stream?count=0')).toMatchObject({ status: 200, text: '' });
  });

  it('give a status to a stream that fails at once, and cut one that fails later', async () => {
    expect(await status('GET', '/v2/stream?fail_at=0')).toBe(503);
    for (const at of [1, 40])
      await expect(api.send('GET', `/v2/stream?fail_at=${at}&count=50`)).rejects.toThrow(
        /aborted|hang up|ECONNRESET/,
      );
  });

  it('produce no faster than the client reads, and stop when it leaves', async () => {
    const leave = new AbortController();
    await fetch(`${api.url}/v2/stream?count=100000`, { signal: leave.signal });
    for (let trip = 0; trip < 20; trip++) await status('GET', '/');
    expect(stream).toMatchObject({ closed: false, signal: { aborted: false } });
    leave.abort();
    while (!stream.closed) await status('GET', '/');
    expect(stream.signal.aborted).toBe(true);
    expect(stream.produced).toBeLessThan(1000);
  });

  it('do not produce a whole stream for a HEAD', async () => {
    expect(await status('HEAD', '/v2/stream?count=100000')).toBe(200);
    while (!stream.closed) await status('GET', '/');
    expect(stream.produced).toBeLessThan(1000);
  });
});
