import { ALL, bill, hourOf } from '../../support/stores/search/drivers';
import { type Answer, type Exchange, startProxy } from '../../support/stores/search/proxy';
import type { Subject } from '../../support/stores/search/subject';

const BUSY = { type: 'es_rejected_execution_exception', reason: 'the queue is full' };
const THREE = hourOf('a', 0, [
  ['v1', '1'],
  ['v2', '2'],
  ['v3', '4'],
]);

/** Stores all items of a bulk request but the first, and reports that one as failed. */
async function rejectFirstItem({ body, forward }: Exchange, status: number): Promise<Answer> {
  const rest = body.split('\n').slice(2).join('\n');
  const items = rest === '' ? [] : JSON.parse((await forward(rest)).body).items;
  return { status: 200, body: JSON.stringify({ items: [{ create: { status, error: BUSY } }, ...items] }) };
}

async function amend({ forward }: Exchange, changes: object): Promise<Answer> {
  return { status: 200, body: JSON.stringify({ ...JSON.parse((await forward()).body), ...changes }) };
}

export function describeFaults(subject: Subject): void {
  describe('faults', () => {
    const proxies: { stop(): void }[] = [];
    afterAll(() => proxies.forEach((proxy) => proxy.stop()));

    /** A sound driver, and one whose first `times` requests to `endpoint` are answered by `spoil`. */
    async function spoiled(
      endpoint: string,
      times: number,
      spoil: (exchange: Exchange) => Answer | Promise<Answer>,
    ) {
      const index = subject.newName();
      const sound = await subject.prepared(index);
      const proxy = await startProxy(subject.server.url, (exchange) =>
        exchange.path.includes(endpoint) && times-- > 0 ? spoil(exchange) : exchange.forward(),
      );
      proxies.push(proxy);
      return { sound, driver: await subject.open(index, { host: proxy.url, retries: 2 }) };
    }

    it.each([
      ['a request', () => ({ status: 429, body: JSON.stringify({ error: BUSY }) })],
      ['an item', (exchange: Exchange) => rejectFirstItem(exchange, 429)],
    ])('repeats %s that got a 429, up to retries times', async (_, spoil) => {
      const brief = await spoiled('_bulk', 2, spoil);
      await brief.driver.append([THREE]);
      expect(await bill(brief.sound)).toEqual([': 7 (3)']);

      const lasting = await spoiled('_bulk', 3, spoil);
      const failure = { kind: 'unavailable', message: expect.stringContaining('the queue is full') };
      await expect(lasting.driver.append([THREE])).rejects.toMatchObject(failure);
    });

    it('deletes nothing while a replacement is rejected, and heals on the repeat', async () => {
      const { sound, driver } = await spoiled('_bulk', 1, (exchange) => rejectFirstItem(exchange, 500));
      await sound.append([hourOf('a', 0, [['old', '8']])]);
      await expect(driver.replace([THREE])).rejects.toThrow(/rejected 1 change/);
      expect(await bill(sound, ['id'])).toContain('old: 8 (1)');
      await driver.replace([hourOf('a', 0, [['v1', '1']])]);
      expect(await bill(sound, ['id'])).toEqual(['v1: 1 (1)']);
    });

    it('stores points once when the reply to a write is lost', async () => {
      const { sound, driver } = await spoiled('_bulk', 1, async ({ forward }) => ({
        ...(await forward()),
        status: 504,
      }));
      await driver.append([THREE]);
      expect(await bill(sound)).toEqual([': 7 (3)']);
    });

    it('does not trust a bulk reply that leaves items out', async () => {
      const { driver } = await spoiled('_bulk', 1, () => ({ status: 200, body: '{}' }));
      await expect(driver.append([THREE])).rejects.toThrow(/reported on 0 of 3/);
    });

    it.each([{ timed_out: true }, { _shards: { failed: 1 } }])(
      'refuses a partial result: %j',
      async (changes) => {
        const { driver } = await spoiled('_search', 1, (exchange) => amend(exchange, changes));
        await expect(bill(driver)).rejects.toThrow(/only in part/);
      },
    );

    it('refuses a scroll that ends early', async () => {
      const hits = { total: { value: 3 }, hits: [] };
      const { sound, driver } = await spoiled('scroll=', 1, (exchange) => amend(exchange, { hits }));
      await sound.append([THREE]);
      await expect(driver.scan(ALL)[Symbol.asyncIterator]().next()).rejects.toThrow(/lost part of a result/);
    });

    it('reports an index that is closed to writes', async () => {
      const index = subject.newName();
      const driver = await subject.prepared(index);
      await subject.server.request('PUT', `/${index}/_settings`, { 'index.blocks.write': true });
      await expect(driver.append([THREE])).rejects.toThrow(/cluster_block_exception/);
    });

    it('gives up on a frozen server, and goes on when it thaws', async () => {
      const index = subject.newName();
      await (await subject.prepared(index)).append([THREE]);
      const impatient = await subject.open(index, { timeout: 0.5 });
      subject.server.freeze();
      try {
        await expect(bill(impatient)).rejects.toMatchObject({ kind: 'unavailable' });
      } finally {
        subject.server.thaw();
      }
      expect(await bill(await subject.open(index))).toEqual([': 7 (3)']);
    });

    it('keeps what it acknowledged through a crash of the server', async () => {
      const driver = await subject.prepared(undefined, { retries: 30 });
      await driver.append([THREE]);
      await subject.server.kill();
      await expect(bill(driver)).rejects.toMatchObject({ kind: 'unavailable' });
      await subject.server.restart();
      expect(await bill(driver)).toEqual([': 7 (3)']);
    });
  });
}
