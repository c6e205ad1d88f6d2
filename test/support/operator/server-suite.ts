import type { Conf } from '../margay';
import { scratchFolders } from '../scratch';
import { Operator, STORES } from './operator';
import { checkSequences, LONG_RUN } from './sequences';
import { Source } from './world';

/** `newConf` names an empty store on a real server. With `inState`, that is the state database. */
export function describeOperatorActions(newConf: () => Promise<Conf>, { inState = false } = {}) {
  const folder = scratchFolders();
  const newStore = async () => ({ conf: await newConf() });

  describe("an operator's actions", () => {
    it('start from the usage as collected or pushed, also after a copy and a change of the scope key', async () => {
      const source = new Source([
        { id: 'vm', metric: 'compute', project_id: 'a', team: 'x', usage: () => 100 },
      ]);
      const site = await new Operator(
        folder({}),
        source,
        inState ? await newStore() : STORES.sql(),
      ).restart();
      try {
        await site.setPrices({ compute: 1 }, 0);
        await site.setScript('take 20 off');
        await site.rate(2);
        await site.push({ type: 'compute', id: 'credit', qty: 10, labels: { project_id: 'a' } }, -10, 1);
        if (!inState) expect(await site.moveTo(await newStore())).toEqual([]);

        for (const price of [2, 3]) {
          await site.setPrices({ compute: price }, 0, true);
          await site.rate(2);
          expect(await site.total()).toBe(160 * price - 10);
        }
        await site.reprocess(['a'], 0, 1, { keepPushed: true });
        await site.rate(2);
        await (await site.restart({ scopeKey: 'team', period: 2 })).rate(4);
        expect(await site.bill()).toEqual([
          '0-1 compute vm 80 240',
          '1-2 compute credit 10 -10',
          '1-2 compute vm 80 240',
          '2-4 compute vm 180 540',
        ]);
      } finally {
        await site.close();
      }
    });

    if (LONG_RUN) {
      const stores = inState ? [newStore] : [newStore, STORES.sql, newStore];
      it(
        "end at the model's bill",
        async () => void (await checkSequences(() => folder({}), stores, LONG_RUN)),
        LONG_RUN.runs * 120_000,
      );
    }
  });
}
