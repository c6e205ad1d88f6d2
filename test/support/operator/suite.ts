import { OPERATOR, Reports, Scopes, Stakes, Tasks } from '@margay/core';
import { scratchFolders } from '../scratch';
import { Operator, type Store } from './operator';
import { at, hourOf, Source, type Resource } from './world';

const resource = (id: string, more: Partial<Resource> = {}): Resource => ({
  ...{ id, metric: 'compute', project_id: 'a', team: 'x', usage: () => 1 },
  ...more,
});
const VM = resource('vm');
const DISK = resource('disk', { metric: 'volume' });
const OTHER_VM = resource('other', { project_id: 'b' });
const PRICES = { compute: 1, volume: 1 };
const pushed = (type: string, qty = 1) => ({ type, id: `pushed ${type}`, qty, labels: { project_id: 'a' } });

/** What each ordinary action does to a bill in which a unit costs 1. */
export function actionsSuite(newStore: () => Store | Promise<Store>) {
  const folder = scratchFolders();
  let site: Operator;
  afterEach(() => site.close());

  async function rated(until: number, ...resources: Resource[]) {
    site = await new Operator(folder({}), new Source(resources), await newStore()).restart();
    await site.setPrices(PRICES, 0);
    await site.rate(until);
  }

  /** The total after applying the prices with reprocessing, which their simulation must have foretold. */
  async function reprice(prices: Record<string, number>, until: number) {
    const simulation = await site.simulate(prices, 0);
    await site.setPrices(prices, 0, true);
    expect((await site.rate(until)).problems).toEqual([]);
    expect(await site.total()).toBe(simulation.new.toNumber());
    return site.total();
  }

  const noticesOf = async (code: string) => (await site.notices()).filter((notice) => notice.code === code);

  describe('a change of the scope key', () => {
    it('bills a day once although its last period was idle, and lets nothing collect that day again', async () => {
      await rated(24, resource('vm', { usage: (hour) => (hour >= 9 && hour < 17 ? 1 : undefined) }));
      await (await site.restart({ scopeKey: 'team' })).rate(48);
      expect(await site.total()).toBe(8);

      const remedy = /billed by the scope key 'project_id'.*Start at 2024-03-05T00:00:00Z or later/;
      await expect(site.reprocess(['x'], 0, 23)).rejects.toThrow(remedy);
      await expect(site.reset(['x'], 23)).rejects.toThrow(remedy);
      await expect(site.app.get(Scopes).create('z', at(0))).rejects.toThrow(remedy);
      await site.reset(['x'], 24);
      await site.rate(48);
      expect(await site.total()).toBe(8);
    });

    it('is refused while a paused scope is behind, and works after the remedy', async () => {
      await rated(2, VM, OTHER_VM);
      await site.pause('b');
      await site.rate(5);
      await site.restart({ scopeKey: 'team' });
      await expect(site.rate(8)).rejects.toThrow(/not rated up to 2024-03-04T05:00:00Z like the others: b\./);
      expect(await site.total()).toBe(7);

      await (await site.restart({ scopeKey: 'project_id' })).pause('b', false);
      await site.rate(5);
      await (await site.restart({ scopeKey: 'team' })).rate(8);
      expect(await site.total()).toBe(16);
    });

    it('leaves the periods of a paused scope unbilled only when told to, and says which', async () => {
      await rated(2, VM, OTHER_VM);
      await site.pause('b');
      await site.rate(5);
      await (await site.restart({ scopeKey: 'team', abandonedKey: 'project_id' })).rate(8);
      expect(await site.total()).toBe(13);
      expect(await noticesOf('abandoned-periods')).toMatchObject([
        { scopes: { ids: ['b'] }, window: { begin: at(2), end: at(5) } },
      ]);
    });

    it('names the period that brings scopes level when the configured one cannot', async () => {
      await rated(1, VM, OTHER_VM);
      await site.pause('b');
      await site.rate(4);
      await site.restart({ scopeKey: 'team', period: 2 });
      await expect(site.rate(8)).rejects.toThrow('with [collect] period = 3600');
    });

    it('rates the time again if the old key collected nothing', async () => {
      let wrongKey = true;
      await rated(3, resource('vm', { usage: () => (wrongKey ? undefined : 1) }));
      wrongKey = false;
      await (await site.restart({ scopeKey: 'team' })).rate(5);
      expect(await site.total()).toBe(5);
    });
  });

  describe('a change of the period', () => {
    it('leaves each period its own bounds, in cards, reports and tasks', async () => {
      await rated(20, VM);
      await (await site.restart({ period: 24 })).rate(92);
      expect(await reprice({ compute: 2 }, 92)).toBe(184);

      await (await site.restart({ period: 4 })).rate(100);
      for (const groupby of [['time'], ['time', 'project_id']]) {
        const { rows } = await site.app
          .get(Reports)
          .summary(OPERATOR, { begin: at(18), end: at(100), groupby });
        expect(rows.map(({ begin, end }) => `${hourOf(begin)}-${hourOf(end)}`).join(' ')).toBe(
          '18-19 19-20 20-44 44-68 68-92 92-96 96-100',
        );
      }

      await expect(site.reprocess(['a'], 0, 21)).rejects.toThrow('the next one is 2024-03-05T20:00:00Z');
      const before = await site.bill();
      await site.reprocess(['a'], 0, 96);
      await site.rate(100);
      expect((await site.tasks()).at(-1)).toMatchObject({
        status: 'finished',
        periodsDone: 25,
        periodsTotal: 25,
      });
      expect(await site.bill()).toEqual(before);

      await expect(site.reset(['a'], 24)).rejects.toThrow('such as 2024-03-04T20:00:00Z');
      await site.reset(['a'], 16);
      await site.rate(100);
      expect(await site.total()).toBe(200);
    });
  });

  describe('re-rating', () => {
    it('runs a script on the quantity as collected, however often, and explains it so', async () => {
      await rated(0, resource('vm', { usage: () => 100 }));
      await site.setScript('take 20 off');
      await site.rate(10);
      const totals = [
        await site.total(),
        await reprice({ compute: 1, volume: 2 }, 10),
        await reprice({ compute: 1, volume: 3 }, 10),
      ];
      expect(totals).toEqual([800, 800, 800]);

      const explanations = await site.explain();
      expect(explanations.map(({ computedPrice }) => computedPrice.toNumber())).toEqual(Array(10).fill(80));
      expect(explanations[0].modules[0].steps).toEqual([
        { text: 'The module changed the quantity from 100 to 80' },
      ]);

      await site.setScript(undefined);
      expect(await reprice(PRICES, 10)).toBe(1000);
    });

    it('keeps a pushed price, and prices what was pushed at zero', async () => {
      await rated(1, DISK);
      await site.push(pushed('compute', 10), -10, 0);
      await site.push(pushed('volume', 3), 0, 0);
      await reprice({ compute: 1, volume: 2 }, 1);
      expect(await site.bill()).toEqual([
        '0-1 compute pushed compute 10 -10',
        '0-1 volume disk 1 2',
        '0-1 volume pushed volume 3 6',
      ]);
    });

    it('shows a script a point that was pushed at zero after the script had run', async () => {
      await rated(0, VM);
      await site.setScript('drop the last');
      await site.rate(1);
      await site.push(pushed('volume', 3), 0, 0);
      expect([await reprice(PRICES, 1), await reprice(PRICES, 1)]).toEqual([3, 3]);
    });

    it('prices the points of a metric that was removed since', async () => {
      await rated(2, VM, DISK);
      site.source.types = { compute: 'compute' };
      await site.restart();
      expect(await reprice({ compute: 1, volume: 0 }, 2)).toBe(2);
    });

    it('leaves a paused scope alone, and so does its simulation', async () => {
      await rated(2, VM, OTHER_VM);
      await site.pause('b');
      expect((await site.simulate({ compute: 5 }, 0)).warnings).toEqual([
        expect.stringMatching(/inactive scopes.*: b$/),
      ]);
      expect(await reprice({ compute: 5 }, 2)).toBe(12);
    });
  });

  describe('reprocessing', () => {
    it('stops where the source has lost a type, unless told to accept that', async () => {
      await rated(3, VM, DISK);
      site.source.lostMetric = 'volume';
      await site.reprocess(['a'], 0, 2);
      await site.rate(3);
      expect(await site.tasks()).toMatchObject([
        { status: 'stopped', lastError: expect.stringContaining("no usage of the type 'volume'") },
      ]);
      expect(await site.total()).toBe(6);

      await site.reprocess(['a'], 0, 2, { acceptEmpty: true });
      await site.rate(3);
      expect(await site.total()).toBe(3);
    });

    it('keeps pushed points if asked, and otherwise says which it dropped', async () => {
      await rated(2, VM);
      await site.push(pushed('fee'), 30, 1);
      await site.reprocess(['a'], 0, 1, { keepPushed: true });
      await site.rate(2);
      expect([await site.total(), await site.notices()]).toEqual([32, []]);

      await site.reprocess(['a'], 0, 1);
      await site.rate(2);
      expect(await site.total()).toBe(2);
      expect(await noticesOf('pushed-points-dropped')).toMatchObject([
        { message: expect.stringContaining("'fee' of scope 'a' at 2024-03-04T01:00:00Z, 30") },
      ]);
    });

    it('does not drop a point that is pushed while its period is being re-rated', async () => {
      await rated(1, VM);
      await site.setScript('take 20 off');
      await site.app.get(Tasks).schedule({
        scopeIds: ['a'],
        start: at(0),
        end: at(0),
        source: 'stored',
        reason: 'r',
        createdBy: 't',
      });
      site.duringScript = () => ((site.duringScript = undefined), site.push(pushed('fee'), 30, 0));
      await site.rate(1);
      await site.rate(1);
      expect(await site.bill()).toEqual(['0-1 compute vm -19 -19', '0-1 fee pushed fee 1 30']);
    });
  });

  describe('a reset', () => {
    it('warns of usage that the source has lost, tells the amount, and takes that back when it returns', async () => {
      await rated(48, VM);
      const stake = () => site.app.get(Stakes).ofReset(['a'], at(0));
      expect(await stake()).toMatchObject({ points: 48, warnings: [] });
      site.source.forgottenUntil = 24;
      expect((await stake()).warnings).toEqual([
        expect.stringContaining("no longer has the usage of 'compute'"),
      ]);

      await site.reset(['a'], 0);
      await site.rate(48);
      expect(await site.total()).toBe(24);
      expect(await site.notices()).toMatchObject([
        {
          code: 'usage-lost',
          message: expect.stringContaining('24 points charged at 24'),
          window: { begin: at(0), end: at(24) },
        },
      ]);

      site.source.forgottenUntil = 0;
      await site.reprocess(['a'], 0, 23);
      await site.rate(48);
      expect([await site.total(), await site.notices()]).toEqual([48, []]);
    });

    it('raises no notice if all comes back, also at another length', async () => {
      await rated(6, VM, DISK);
      await (await site.restart({ period: 3 })).reset(['a'], 0);
      await site.rate(6);
      expect([await site.total(), await site.notices()]).toEqual([12, []]);
    });
  });
}
