import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'amqplib';
import { ApiClient } from '../support/api-client';
import { diagnose, expectFinding } from '../support/suites/doctor';
import { hour, hourlyUsage } from '../support/data/hourly-usage';
import { eventually, testSites, type TestSite } from '../support/margay';
import { reservePort, startMariaDb, startRabbitMq, type MariaDb, type RabbitMq } from '../support/servers';

const newSite = testSites();
const ALERTS = join(__dirname, '../../config/deploy/alerts.yml');

describe('a cluster', () => {
  let database: MariaDb;
  let broker: RabbitMq;
  let site: TestSite;
  let api: Awaited<ReturnType<TestSite['api']>>;
  let probes: ApiClient;
  let releasePort: () => void;
  let processor: ReturnType<TestSite['start']>;
  const today = Math.floor(Date.now() / 86_400_000) * 86_400_000;
  const day = (ago: number) => new Date(today - ago * 86_400_000).toISOString();
  const row = (project_id: string, metric: string, value: string) =>
    JSON.stringify({ time: day(4), metric, value, project_id, id: 'vm' });
  const prices = async () => (await api.points()).map(({ price }) => price);
  const metrics = async (client: ApiClient = api) => (await client.ok('GET', '/metrics')).text;
  const queue = async () => {
    const connection = await connect(broker.url);
    return (await connection.createChannel())
      .assertQueue('margay.work', { durable: true, maxLength: 1000 })
      .finally(() => connection.close());
  };

  beforeAll(async () => {
    [database, broker] = await Promise.all([startMariaDb(), startRabbitMq()]);
    const { port: probe_port, release } = await reservePort();
    releasePort = release;
    site = newSite(
      {
        DEFAULT: { transport_url: broker.transportUrl },
        database: { connection: await database.createDatabase() },
        collect: { first_period: day(4), period: 86_400, wait_periods: 1 },
        orchestrator: { probe_port, retry_seconds: 0.2, stall_seconds: 5 },
      },
      {
        'metrics.yml': 'metrics:\n  usage: {unit: unit, groupby: [id]}\n  new: {unit: unit, groupby: [id]}\n',
        'usage.jsonl':
          [row('a', 'usage', '2'), row('a', 'new', '1'), row('b', 'usage', 'NaN')].join('\n') + '\n',
      },
    );
    probes = new ApiClient(`http://127.0.0.1:${probe_port}`);
  });
  afterAll(() => Promise.all([database?.stop(), broker?.stop(), releasePort?.()]));

  it('refuses to start before the schema is made', async () => {
    expect(await site.run(['processor'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("run 'margay db upgrade'"),
    });
    await site.ok(['db', 'upgrade']);
  });

  it('keeps a message in the durable queue until a processor has dealt with it', async () => {
    api = await site.api();
    await api.priceFlat({ usage: '0.5' });
    await api.ok('GET', '/v1/rating/reload_modules');
    await eventually(async () => (await queue()).messageCount === 1);

    processor = site.start(['processor']);
    await eventually(async () => expect(await prices()).toEqual(['0', '1']));
    await eventually(async () => expect(await queue()).toMatchObject({ messageCount: 0, consumerCount: 1 }));
  });

  it('gives metrics that promtool accepts, and every one that the alert rules use', async () => {
    await eventually(async () =>
      expect(await metrics(probes)).toContain('margay_queue_depth{kind="forward"} 0'),
    );
    await eventually(async () =>
      expect(await metrics()).toContain('margay_points_total{outcome="unpriced"} 1'),
    );
    const text = await metrics();
    for (const line of [
      'outcome="rated"} 2',
      'outcome="skipped"} 1',
      'margay_lag_seconds 0',
      'state="healthy"} 2',
      'route="/v2/dataframes"',
    ]) {
      expect(text).toContain(line);
    }
    execFileSync('promtool', ['check', 'metrics'], { input: text });
    for (const [name] of readFileSync(ALERTS, 'utf8').matchAll(/margay_[a-z_]+/g)) {
      expect(text).toContain(`# TYPE ${name.replace(/_(count|bucket)$/, '')} `);
    }
  });

  it('loses no request while the broker is down', async () => {
    await broker.kill();
    await api.priceFlat({ new: '7' });
    expect((await api.request('PUT', '/v2/scope', { scope_id: 'a', state: day(4) })).status).toBe(202);
    await eventually(async () => expect(await prices()).toEqual(['7', '1']));
    await eventually(async () =>
      expect((await api.ok('GET', '/health/ready')).body).toMatchObject({
        status: 'degraded',
        checks: { broker: 'down' },
      }),
    );

    expectFinding(await diagnose(site), ['unreachable', 'broker', /RabbitMQ cannot be reached/]);

    await broker.restart();
    await eventually(async () => (await queue()).consumerCount === 1);
  });

  it('counts errors by plugin, and is not ready without its source', async () => {
    site.write({ 'usage.jsonl': '' });
    await api.ok('PUT', '/v2/scope', { scope_id: 'b', state: day(4) });
    await eventually(async () =>
      expect(await metrics()).toMatch(/margay_errors_total\{plugin="collector file"\} [1-9]/),
    );
    await eventually(async () => expect(await metrics()).toContain('margay_scopes{state="failing"} 1'));
    await eventually(async () => (await probes.request('GET', '/health/ready')).status === 503);
    await eventually(async () => (await probes.request('GET', '/health/live')).status === 200);
  });

  it('is not ready without its database, and not alive once it has stalled', async () => {
    database.freeze();
    await eventually(async () =>
      expect(await api.request('GET', '/health/ready')).toMatchObject({
        status: 503,
        body: { checks: { database: 'down' } },
      }),
    );
    await eventually(async () =>
      expect(await probes.request('GET', '/health/live')).toMatchObject({
        status: 503,
        body: { checks: { processor: 'stalled' } },
      }),
    );
    expect((await api.request('GET', '/health/live')).status).toBe(200);

    database.thaw();
    await eventually(() => Promise.all([probes.ok('GET', '/health/live'), api.ok('GET', '/health/ready')]));
    expect((await processor.stop()).code).toBe(0);
  });
});

it('has alert rules that promtool accepts', () => {
  expect(execFileSync('promtool', ['check', 'rules', ALERTS], { encoding: 'utf8' })).toMatch(
    /SUCCESS: [1-9]\d* rules found/,
  );
});

it('loses nothing that was acknowledged when the disk is full', async () => {
  const scopes = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`scope-${index}`, '1']));
  const site = newSite({}, { 'usage.jsonl': hourlyUsage(scopes, 20) });
  const state = join(site.folder, 'state');
  mkdirSync(state);
  // A small file system of its own, seen only by the commands that join this namespace.
  const script = 'mount -t tmpfs -o size=16m tmpfs "$0" && echo mounted && exec cat';
  const holder = spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', script, state], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  try {
    expect(String(await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]))).toBe('mounted\n');
    site.launcher = ['nsenter', `--target=${holder.pid}`, '--user', '--mount', '--preserve-credentials'];
    const filler = `/proc/${holder.pid}/root${state}/filler`;
    let api = await site.api();
    await api.priceFlat({ usage: '0.1' });
    await site.rate(hour(2));
    expect(() => writeFileSync(filler, Buffer.alloc(17 << 20))).toThrow('ENOSPC');

    const accepted: string[] = [];
    const refusal = await eventually(async () => {
      const name = `service-${accepted.length}`;
      const reply = await api.request('POST', '/v1/rating/module_config/hashmap/services', { name });
      return reply.status === 201 ? (accepted.push(name), false) : reply;
    });
    expect(refusal).toMatchObject({ status: 503, text: expect.stringContaining('disk is full') });
    expect(await site.run(['processor', '--once', '--until', hour(20)])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('disk is full'),
    });
    await api.process.kill();

    rmSync(filler);
    api = await site.api();
    expect(await api.points()).toHaveLength(400);
    const { services } = (await api.ok('GET', '/v1/rating/module_config/hashmap/services')).body;
    expect(services.map(({ name }) => name).sort()).toEqual([...accepted, 'usage'].sort());
    await site.rate(hour(20));
    expect(
      (await api.ok('GET', '/v2/summary?begin=2026-11-02&end=2026-11-03')).exact.results[0].slice(2),
    ).toEqual(['4000', '400']);
    await api.process.stop();
  } finally {
    holder.kill();
  }
});
