import { rm, writeFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { checkPrometheusOptions, PROMETHEUS_OPTIONS } from '@margay/prometheus';
import { openMetrics } from '../../support/data/open-metrics';
import { Sandbox, START_TIMEOUT_MS, startPrometheus, type Prometheus } from '../../support/servers';
import { startFaultProxy } from '../../support/servers/fault-proxy';
import { readBatch, stopPlugins, timeline, valuesOf } from '../../support/suites/collectors';
import { hours, metric, open, series } from './usage';

const usage = openMetrics(series('cpu', {}, [[30, 2]]));
const read = async (collector: ReturnType<typeof open>) =>
  timeline(await readBatch(collector, metric('cpu'), ['a'], hours(2)), {});

afterEach(stopPlugins);

describe('behind a gateway', () => {
  const seen: IncomingMessage[] = [];
  let token = 'first';
  let server: Prometheus;
  let gateway: Awaited<ReturnType<typeof startFaultProxy>>;
  let files: Sandbox;
  const through = (options = {}, query = '') => open({ apiUrl: `${gateway.url}/api/v1${query}` }, options);

  beforeAll(async () => {
    files = await Sandbox.open('token', async (sandbox) => sandbox);
    server = await startPrometheus({ openMetrics: usage });
    gateway = await startFaultProxy(server.url, (request) => {
      seen.push(request);
      return request.headers.authorization === `Bearer ${token}` ? undefined : 401;
    });
  }, START_TIMEOUT_MS);
  afterAll(() => Promise.all([gateway.stop(), server.stop(), files.close()]));

  test('the token file is read again, however it was saved', async () => {
    const token_file = await files.write('token', 'first\n');
    const collector = through({ token_file, headers: 'X-Scope-OrgID: one|two' });
    expect(await read(collector)).toBe('0=2');
    expect(seen.at(-1)!.headers['x-scope-orgid']).toBe('one|two');
    token = 'second';
    await expect(read(collector)).rejects.toThrow('refused the credentials');
    await writeFile(token_file, '\ufeffsecond\r\n');
    expect(await read(collector)).toBe('0=2');
    for (const content of ['', 'second\nsecond', Buffer.from('second', 'utf16le')]) {
      await writeFile(token_file, content);
      await expect(read(collector)).rejects.toThrow(/^(?!.*second).*must hold one token/);
    }
    await rm(token_file);
    await expect(read(collector)).rejects.toMatchObject({
      kind: 'unavailable',
      message: expect.stringContaining('ENOENT'),
    });
  });

  test('each query asks for whole, raw and fresh data, unless the URL says otherwise', async () => {
    const headers = `Authorization: Bearer ${token}`;
    await read(through({ headers }));
    expect(seen.at(-1)!.url).toContain(
      'partial_response=false&max_source_resolution=0s&deny_partial_response=1',
    );
    expect(seen.at(-1)!.headers['cache-control']).toBe('no-store');
    await read(through({ headers }, '?max_source_resolution=5m'));
    expect(seen.at(-1)!.url!.match(/max_source_resolution=\w+/g)).toEqual(['max_source_resolution=5m']);
  });
});

test('a server that demands a client certificate', async () => {
  const server = await startPrometheus({ openMetrics: usage, tls: 'mutual' });
  try {
    const { certFile: certfile, keyFile: keyfile } = server.clientCertificate!;
    await expect(read(open(server, { cafile: server.caFile }))).rejects.toThrow(/^Prometheus /);
    expect(await read(open(server, { cafile: server.caFile, certfile, keyfile }))).toBe('0=2');
  } finally {
    await server.stop();
  }
});

test.each([
  [{ headers: 'Bad Name:secret' }, /^entry 1 of headers(?!.*secret)/],
  [{ token_file: '/token', prometheus_user: 'me' }, /only one of/],
  [{ keyfile: '/key' }, /needs certfile/],
])('%j is refused', (given, fault) => {
  const options = valuesOf(PROMETHEUS_OPTIONS, { prometheus_url: 'http://localhost/api/v1', ...given });
  expect(checkPrometheusOptions(options)).toEqual([expect.stringMatching(fault)]);
});
