import { slotOf } from '../../../libs/search-store/src/label-index';
import { ALL, bill, hourOf, T0 } from '../../support/stores/search/drivers';
import { startProxy } from '../../support/stores/search/proxy';
import type { Subject } from '../../support/stores/search/subject';

export function describeLayout(subject: Subject): void {
  describe('the index', () => {
    it("has CloudKitty's fields for dashboards", async () => {
      const index = subject.newName();
      await (await subject.prepared(index)).append([hourOf('a', 0, [['v1', '0.25', { tier: 'ssd' }]])]);
      const fields = { type: 'disk', unit: 'GiB', qty: 1, price: 0.25, end: '2026-03-01T01:00:00Z' };
      const labels = { 'groupby.project_id': 'a', 'metadata.tier': 'ssd' };
      const filter = Object.entries({ ...fields, ...labels }).map(([key, value]) => ({
        term: { [key]: value },
      }));
      expect(await subject.count(index, { bool: { filter } })).toBe(1);
    });

    it('keeps a bounded mapping under thousands of label names, and still groups by each', async () => {
      const index = subject.newName();
      for (const hour of [0, 1]) {
        const labels = Object.fromEntries(Array.from({ length: 1500 }, (_, i) => [`n${hour}_${i}`, `v${i}`]));
        await (await subject.prepared(index)).append([hourOf('a', hour, [['v1', '1', labels]])]);
      }
      const { fields } = await subject.server.request<{ fields: object }>(
        'GET',
        `/${index}/_field_caps?fields=*`,
      );
      expect(Object.keys(fields).length).toBeLessThan(500);
      expect(await bill(await subject.open(index), ['n1_1499'])).toEqual(['null: 1 (1)', 'v1499: 1 (1)']);
    });

    it("says what to raise if CloudKitty's labels leave no room for Margay's fields", async () => {
      const index = subject.newName();
      const labels = Object.fromEntries(
        Array.from({ length: 990 }, (_, i) => [`l${i}`, { type: 'keyword' }]),
      );
      const properties = { start: { type: 'date' }, groupby: { properties: labels } };
      await subject.server.request('PUT', `/${index}`, { mappings: { properties } });
      await expect(subject.prepared(index)).rejects.toThrow('{"index.mapping.total_fields.limit": 2000}');
      await subject.server.request('PUT', `/${index}/_settings`, {
        'index.mapping.total_fields.limit': 2000,
      });
      await subject.prepared(index);
    });

    it('is searched on its primary shards where replicas may lag', async () => {
      const index = subject.newName();
      const searches: string[] = [];
      const proxy = await startProxy(subject.server.url, ({ path, forward }) => {
        if (path.includes(`${index}/_search`)) searches.push(path);
        return forward();
      });
      await bill(await subject.prepared(index, { host: proxy.url })).finally(proxy.stop);
      expect(new Set(searches.map((path) => path.includes('preference=_primary')))).toEqual(
        new Set([subject.backend === 'opensearch']),
      );
    });

    it('keeps apart two label names that share a slot', async () => {
      const names = Array.from({ length: 2000 }, (_, i) => `label${i}`);
      const twin = names.find((name) => slotOf(name) === slotOf('tier'))!;
      const driver = await subject.prepared();
      await driver.append([
        hourOf('a', 0, [
          ['v1', '1', { tier: 'ssd', [twin]: 'x' }],
          ['v2', '2', { tier: 'ssd', [twin]: 'y' }],
          ['v3', '4', { [twin]: 'y' }],
          ['v4', '8'],
        ]),
      ]);
      expect(await bill(driver, ['tier'])).toEqual(['null: 12 (2)', 'ssd: 3 (2)']);
      expect(await bill(driver, [twin])).toEqual(['null: 8 (1)', 'x: 1 (1)', 'y: 6 (2)']);
    });

    it('filters and groups by values that are too long for a keyword', async () => {
      const [first, second] = ['1', '2'].map((end) => '語'.repeat(40_000) + end);
      const driver = await subject.prepared();
      await driver.append([
        hourOf('a', 0, [
          ['v1', '1', { note: first }],
          ['v2', '2', { note: second }],
        ]),
      ]);
      expect(await bill(driver, ['note'])).toEqual([`${first}: 1 (1)`, `${second}: 2 (1)`]);
      expect(await bill(driver, [], { filters: new Map([['note', [second]]]) })).toEqual([': 2 (1)']);
    });

    it('selects more scopes than one terms query may hold', async () => {
      const driver = await subject.prepared();
      await driver.append([hourOf('s69999', 0, [['v1', '1']]), hourOf('other', 0, [['v2', '2']])]);
      const scopeIds = Array.from({ length: 70_000 }, (_, i) => `s${i}`);
      expect(await bill(driver, [], { scopeIds })).toEqual([': 1 (1)']);
    });

    it('is never created by a write, nor read as empty when it is missing', async () => {
      const driver = await subject.open('absent');
      const advice = /has no index 'absent': run 'margay db upgrade'/;
      await expect(driver.append([hourOf('a', 0, [['v1', '1']])])).rejects.toThrow(advice);
      await expect(bill(driver)).rejects.toThrow(advice);
      await expect(driver.checkHealth(AbortSignal.timeout(60_000))).rejects.toThrow(advice);
    });

    it('can be prepared by several processes at once', async () => {
      const index = subject.newName();
      const [driver] = await Promise.all([1, 2, 3].map(() => subject.prepared(index)));
      expect(await bill(driver)).toEqual([]);
    });

    it('is refused when a later release has changed its format', async () => {
      const index = subject.newName();
      const driver = await subject.prepared(index);
      const format = { type: 'short', meta: { version: '2' } };
      await subject.server.request('PUT', `/${index}/_mapping`, {
        properties: { margay: { properties: { format } } },
      });
      await expect(driver.prepare()).rejects.toThrow(/storage format 2/);
      await expect(driver.append([hourOf('a', 0, [['v1', '1']])])).rejects.toThrow(/storage format 2/);
      await expect(driver.retrieve({ ...ALL, offset: 0, limit: 1 })).rejects.toThrow(/storage format 2/);
    });
  });

  const rollovers = subject.backend === 'opensearch' ? ['an alias', 'a data stream'] : ['an alias'];
  it.each(rollovers)('stores each point once through %s that rolls over', async (kind) => {
    const name = subject.newName();
    if (kind === 'an alias') {
      await subject.server.request('PUT', `/${name}-000001`, {
        aliases: { [name]: { is_write_index: true } },
      });
    }
    const driver = await subject.prepared(name, { use_datastream: kind === 'a data stream' });
    const first = hourOf('a', 0, [
      ['v1', '1'],
      ['v2', '2'],
    ]);
    await driver.append([first]);
    await subject.server.request('POST', `/${name}/_rollover`);

    await driver.append([first, hourOf('a', 1, [['v1', '4']])]);
    expect(await bill(driver, ['id'])).toEqual(['v1: 5 (2)', 'v2: 2 (1)']);
    expect(await subject.count(name, { exists: { field: 'margay.format' } })).toBe(3);
    await driver.replace([
      hourOf('a', 0, [
        ['v1', '8'],
        ['v3', '16'],
      ]),
    ]);
    expect(await bill(driver, ['id'])).toEqual(['v1: 12 (2)', 'v3: 16 (1)']);
    await driver.delete({ scopeIds: ['a'], begin: T0 });
    expect(await subject.count(name)).toBe(0);
  });
}
