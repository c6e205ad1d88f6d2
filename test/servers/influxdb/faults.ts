import { DataFrame, isMargayError } from '@margay/sdk';
import { influxDriver, openInfluxDriver } from '../../support/stores/influxdb';
import { bill, HOUR, hourOf, T0 } from '../../support/stores/search/drivers';
import { startProxy, type Answer, type Exchange } from '../../support/stores/search/proxy';
import type { InfluxDb } from '../../support/servers';

const ONE_POINT = [hourOf('a', 0, [['v', '1']])];

export function describeFaults(server: () => InfluxDb): void {
  const proxies: { stop(): void }[] = [];
  afterEach(() => proxies.splice(0).forEach((proxy) => proxy.stop()));

  async function behindProxy(handle: (exchange: Exchange) => Answer | Promise<Answer>) {
    const proxy = await startProxy(server().url, handle);
    proxies.push(proxy);
    const { hostname, port } = new URL(proxy.url);
    return influxDriver({ host: hostname, port, database: await server().createDatabase() });
  }

  const direct = (options: object) => influxDriver({ host: server().host, port: server().port, ...options });

  it('issues no delete when rating forward or re-pricing, and no query after the first write', async () => {
    const statements: string[] = [];
    const driver = await behindProxy(({ path, body, forward }) => {
      if (path.startsWith('/query')) statements.push(new URLSearchParams(body).get('q'));
      return forward();
    });
    await driver.append(ONE_POINT);
    const atFirst = statements.length;
    await driver.append([hourOf('a', 1, [['v', '1']]), hourOf('b', 1, [['w', '1']])]);
    expect(statements).toHaveLength(atFirst);
    await driver.replace([hourOf('a', 0, [['v', '2']])]);
    expect(statements.filter((statement) => !statement.startsWith('SELECT'))).toEqual([]);
    expect(await bill(driver)).toEqual([': 4 (3)']);
  });

  it('never sends a delete beside a write', async () => {
    const running = { write: 0, delete: 0 };
    let overlaps = 0;
    const driver = await behindProxy(async ({ path, body, forward }) => {
      const kind = path.startsWith('/write') ? 'write' : body.startsWith('q=DELETE') && 'delete';
      if (!kind) return forward();
      running[kind]++;
      if (running.write > 0 && running.delete > 0) overlaps++;
      return forward().finally(() => running[kind]--);
    });
    await driver.append(ONE_POINT);
    const churn = async (scope: string, rounds: number) => {
      for (let round = 0; round < rounds; round++) {
        await driver.delete({ scopeIds: [scope], begin: T0 });
        await driver.append([hourOf(scope, 0, [['v', '1']])]);
      }
    };
    await Promise.all([churn('a', 5), churn('b', 5), driver.append([hourOf('c', 0, [['v', '1']])])]);
    expect([overlaps, await bill(driver)]).toEqual([0, [': 3 (3)']]);
  });

  it('repeats a delete that left points behind, and fails if they stay', async () => {
    let toIgnore = Infinity;
    const driver = await behindProxy(({ body, forward }) =>
      body.startsWith('q=DELETE') && toIgnore-- > 0
        ? { status: 200, body: '{"results":[{"statement_id":0}]}' }
        : forward(),
    );
    await driver.append(ONE_POINT);
    await expect(driver.delete({ scopeIds: ['a'], begin: T0 })).rejects.toThrow('still holds points');
    toIgnore = 1;
    await driver.delete({ scopeIds: ['a'], begin: T0 });
    expect(await bill(driver)).toEqual([]);
  });

  it('keeps the old points when their replacement is refused', async () => {
    let refuse = false;
    const driver = await behindProxy(({ path, forward }) =>
      refuse && path.startsWith('/write')
        ? { status: 500, body: '{"error":"engine: cache maximum memory size exceeded"}' }
        : forward(),
    );
    await driver.append(ONE_POINT);
    refuse = true;
    await expect(driver.replace([hourOf('a', 0, [['w', '2']])])).rejects.toMatchObject({
      kind: 'unavailable',
    });
    expect(await bill(driver, ['id'])).toEqual(['v: 1 (1)']);
  });

  it('fails a write beyond the retention policy, in a way that blames its points', async () => {
    const database = await server().createDatabase();
    await server().query(`CREATE RETENTION POLICY brief ON ${database} DURATION 1h REPLICATION 1`);
    const driver = influxDriver(
      { host: server().host, port: server().port, database, retention_policy: 'brief' },
      { now: () => Math.floor(Date.now() / 1000) },
    );
    const error = await driver.append([hourOf('a', -200_000, [['v', '1']])]).catch((thrown) => thrown);
    expect(error.message).toContain('beyond retention policy');
    expect(isMargayError(error, 'unavailable')).toBe(false);
  });

  it('reads the retention policy that it writes, though another is the default', async () => {
    const database = await server().createDatabase();
    await server().query(`CREATE RETENTION POLICY billing ON ${database} DURATION INF REPLICATION 1`);
    await direct({ database, retention_policy: 'billing' }).append(ONE_POINT);
    expect(await bill(direct({ database, retention_policy: 'billing' }))).toEqual([': 1 (1)']);
    expect(await bill(direct({ database }))).toEqual([]);
  });

  it.each([
    [
      'an error inside a 200',
      '{"results":[{"statement_id":0,"error":"query-timeout limit exceeded"}]}',
      'query-timeout',
    ],
    [
      'a reply that stops early',
      '{"results":[{"statement_id":0,"series":[],"partial":true}]}',
      'before the last result',
    ],
    ['an empty reply', '', 'before the last result'],
    ["a proxy's page", '<html>Sign in</html>', "not InfluxDB's JSON"],
  ])('takes %s for a failure, not for no data', async (_, reply, message) => {
    const driver = await behindProxy(({ body, forward }) =>
      body.includes('dataframes') ? { status: 200, body: reply } : forward(),
    );
    await expect(bill(driver)).rejects.toThrow(message);
    await expect(driver.delete({ scopeIds: ['a'], begin: T0 })).rejects.toThrow(message);
  });

  it('sums in parts when a sum could overflow', async () => {
    // A count of five million for each point stands in for a store that large.
    const driver = await behindProxy(async ({ body, forward }) => {
      const answer = await forward();
      if (!body.includes('SUM')) return answer;
      return {
        ...answer,
        body: answer.body.replace(
          /\[\[(-?\d+),(\d),\2,/,
          (_, time, n) => `[[${time},${n * 5e6},${n * 5e6},${n > 1 ? '-1' : ''}`,
        ),
      };
    });
    await driver.append([0, 1, 500].map((hour) => hourOf('a', hour, [['v', '0.999999999999999999']])));
    expect(await bill(driver)).toEqual([': 2.999999999999999997 (15000000)']);
  });

  it('creates a missing database, and names a missing retention policy', async () => {
    const driver = direct({ database: 'new "one"' });
    await expect(bill(driver)).rejects.toThrow('database not found');
    await driver.prepare();
    expect(await bill(driver)).toEqual([]);
    await expect(direct({ database: 'new "one"', retention_policy: 'year' }).prepare()).rejects.toThrow(
      "no retention policy 'year'",
    );
  });

  it('records its format, and refuses a newer one', async () => {
    const { database } = await openInfluxDriver(server());
    const [{ values }] = await server().query('SELECT version FROM margay_format', database);
    expect(values.map(([, version]) => version)).toEqual([1]);
    await server().write(database, 'margay_format version=2i 0');
    await expect(direct({ database }).append(ONE_POINT)).rejects.toThrow('use a newer release');
    await expect(bill(direct({ database }))).rejects.toThrow('use a newer release');
  });

  it('refuses times and labels that InfluxDB cannot keep, and answers for any window', async () => {
    const { driver } = await openInfluxDriver(server());
    const far = new DataFrame({ begin: 1e10, end: 1e10 + HOUR }, ONE_POINT[0].frame.entries());
    await expect(driver.append([{ scopeId: 'a', frame: far }])).rejects.toThrow('years 1678 to 2261');
    await expect(driver.append([hourOf('a', 0, [['v'.repeat(70_000), '1']])])).rejects.toThrow(
      'at most 60000 bytes',
    );
    await driver.append([
      hourOf('a', 0, [['v', '1', { note: 'n'.repeat(70_000) }]]),
      hourOf('a', -500_000, [['v', '2']]),
    ]);
    const always = { begin: -6e10, end: 2.5e11 };
    expect(await bill(driver, [], always)).toEqual([': 3 (2)']);
    const page = await driver.retrieve({
      ...always,
      scopeIds: 'all',
      filters: new Map(),
      offset: 0,
      limit: 5,
    });
    expect(page.frames.map(({ frame }) => frame.period.begin)).toEqual([T0 - 500_000 * HOUR, T0]);
  });

  it('gives up on a frozen or stopped server, and goes on when it is back', async () => {
    const { driver, database } = await openInfluxDriver(server());
    server().freeze();
    try {
      await expect(direct({ database, timeout: 0.2 }).append(ONE_POINT)).rejects.toThrow(
        'no answer within 0.2 s',
      );
      await expect(driver.checkHealth(AbortSignal.timeout(100))).rejects.toMatchObject({
        kind: 'unavailable',
      });
    } finally {
      server().thaw();
    }
    await driver.append(ONE_POINT);
    await server().kill();
    await expect(driver.append(ONE_POINT)).rejects.toMatchObject({ kind: 'unavailable' });
    await server().restart();
    expect(await bill(driver)).toEqual([': 1 (1)']);
  });
}
