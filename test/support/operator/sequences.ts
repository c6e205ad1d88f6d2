import { isMargayError } from '@margay/sdk';
import fc from 'fast-check';
import { Model } from './model';
import { Operator, type Prices, type Store } from './operator';
import { SCRIPTS, Source, type Resource, type ScriptName } from './world';

const RESOURCES: Resource[] = [
  { id: 'vm1', metric: 'compute', project_id: 'a', team: 'x', usage: () => 100 },
  { id: 'disk1', metric: 'volume', project_id: 'a', team: 'y', usage: (hour) => 30 + (hour % 3) },
  {
    id: 'vm2',
    metric: 'compute',
    project_id: 'b',
    team: 'x',
    usage: (hour) => (hour % 5 < 2 ? 50 : undefined),
  },
  // This id is a project and a team.
  { id: 'disk2', metric: 'volume', project_id: 'b', team: 'a', usage: (hour) => (hour < 7 ? 25 : undefined) },
];
const METRICS = [
  { compute: 'compute', volume: 'volume' },
  { compute: 'machine', volume: 'volume' },
  { compute: 'compute' },
];
const FIRST_PRICES = { compute: 1, machine: 1, volume: 2, storage: 3, fee: 5 };

/** For a long run: MARGAY_SEQUENCES=334 MARGAY_SEQUENCE_SEED=2. MARGAY_SHRINK=1 shortens a sequence that fails. */
export const LONG_RUN = process.env.MARGAY_SEQUENCES && {
  runs: Number(process.env.MARGAY_SEQUENCES),
  seed: Number(process.env.MARGAY_SEQUENCE_SEED ?? 1),
};

/** Picks among whatever there is when the action's turn comes. */
const pick = fc.noBias(fc.nat(999));
const price = fc.nat(4);
const prices = fc.record({ compute: price, machine: price, volume: price, storage: price, fee: price });
const action = <Kind extends string, Fields>(
  weight: number,
  kind: Kind,
  fields: { [K in keyof Fields]: fc.Arbitrary<Fields[K]> },
) => ({
  weight,
  arbitrary: fc.record<Fields>(fields).map((values) => ({ kind, ...values })),
});
const ACTION = fc.oneof(
  action(5, 'rate on', { hours: fc.constantFrom(1, 2, 3, 6) }),
  action(2, 'period', { hours: fc.constantFrom(1, 2, 3) }),
  action(2, 'scope key', {}),
  action(1, 'metrics', { types: fc.constantFrom(...METRICS) }),
  action(1, 'source', { until: pick, loses: fc.constantFrom('the past', 'volumes', 'nothing') }),
  action(3, 'prices', { prices, from: pick, reprocess: fc.constantFrom(true, true, false) }),
  action(3, 'push', {
    scope: pick,
    period: pick,
    whole: fc.boolean(),
    type: fc.constantFrom('compute', 'fee'),
    price: fc.constantFrom(0, 30, -10),
  }),
  action(1, 'pause', { scope: pick }),
  action(2, 'reset', { scope: pick, to: pick }),
  action(2, 're-rate', { scope: pick, first: pick, last: pick }),
  action(3, 'reprocess', {
    scope: pick,
    first: pick,
    last: pick,
    acceptEmpty: fc.boolean(),
    keepPushed: fc.boolean(),
  }),
  action(2, 'script', { name: fc.constantFrom(...(Object.keys(SCRIPTS) as ScriptName[]), undefined) }),
  action(1, 'copy', {}),
);
type Action = typeof ACTION extends fc.Arbitrary<infer T> ? T : never;

const among = <T>(items: readonly T[], choice: number): T | undefined => items[choice % items.length];

/** How often each kind of action was done and refused. */
export type Tally = Record<string, { done: number; refused: number }>;

/** One site and its model, taken through the same actions. */
class Sequence {
  private readonly source = new Source(RESOURCES);
  private readonly model = new Model(this.source);
  private readonly site: Operator;
  private until = 4;
  private pushes = 0;
  /** What the last simulation said that the bill would be. */
  private foretold?: number;

  constructor(
    folder: string,
    private readonly stores: (() => Store | Promise<Store>)[],
    first: Store,
    private readonly tally: Tally,
  ) {
    this.site = new Operator(folder, this.source, first);
  }

  async run(actions: readonly Action[], lastPrices: Prices): Promise<void> {
    const { site, model } = this;
    try {
      await site.restart();
      await this.setPrices(FIRST_PRICES, 0, false);
      await this.compare();
      for (const action of actions) await this.take(action);
      const explained = (await site.explain(model.keySince)).filter(
        ({ point }) => !String(point.groupby.id).startsWith('push'),
      );
      expect(explained.filter(({ reproduced }) => !reproduced)).toEqual([]);
      await this.setPrices(lastPrices, model.keySince, true);
      await this.compare();
    } finally {
      await site.close();
    }
  }

  private async take(action: Action): Promise<void> {
    const counts = (this.tally[action.kind] ??= { done: 0, refused: 0 });
    try {
      if ((await this.act(action)) !== 'skipped') counts.done++;
    } catch (error) {
      if (!isMargayError(error, 'invalid') && !isMargayError(error, 'configuration')) throw error;
      counts.refused++;
      if (action.kind === 'scope key') await this.site.restart({ scopeKey: this.model.key });
    }
    await this.compare();
  }

  /** The site goes first, so that a refusal leaves the model as it was. */
  private async act(action: Action): Promise<'skipped' | void> {
    const { site, model, source } = this;
    const id = 'scope' in action ? among([...model.scopes.keys()], action.scope) : undefined;
    const scope = model.scopes.get(id);
    switch (action.kind) {
      case 'rate on':
        this.until += action.hours;
        return;
      case 'period':
        await site.restart({ period: (model.period = action.hours) });
        return;
      case 'scope key': {
        if (!model.keyWasUsed) return 'skipped';
        const scopeKey = model.key === 'team' ? 'project_id' : 'team';
        await (await site.restart({ scopeKey })).rate(0);
        return model.changeKey(scopeKey);
      }
      case 'metrics':
        source.types = action.types;
        await site.restart();
        return;
      case 'source':
        source.forgottenUntil = action.loses === 'the past' ? action.until % this.until : 0;
        source.lostMetric = action.loses === 'volumes' ? 'volume' : undefined;
        return;
      case 'prices':
        return this.setPrices(action.prices, action.from % this.until, action.reprocess);
      case 'push': {
        const period = among(
          scope.periods.filter(({ begin }) => begin >= model.keySince),
          action.period,
        );
        if (!period) return 'skipped';
        const span = action.whole
          ? period
          : { begin: period.begin + (action.period % (period.end - period.begin)), end: period.end + 1 };
        const row = { type: action.type, id: `push ${++this.pushes}`, qty: 40, labels: { [model.key]: id } };
        await site.push(row, action.price, span.begin, span.end);
        return model.push(id, row, action.price, span);
      }
      case 'pause':
        await site.pause(id, (scope.paused = !scope.paused));
        return;
      case 'reset':
        await site.reset([id], action.to % this.until);
        return model.reset(id, action.to % this.until);
      case 're-rate':
      case 'reprocess': {
        if (scope.periods.length === 0) return 'skipped';
        const [first, last] = [action.first, action.last]
          .map((choice) => among(scope.periods, choice))
          .sort((a, b) => a.begin - b.begin);
        await site.reprocess(
          [id],
          first.begin,
          last.begin,
          action.kind === 'reprocess' ? action : { source: 'stored' },
        );
        return action.kind === 'reprocess'
          ? model.recollect(id, first.begin, last.begin, action)
          : model.rerate(id, first.begin, last.end);
      }
      case 'script':
        return site.setScript((model.script = action.name));
      case 'copy':
        if (this.stores.length === 0 || model.bill().length === 0) return 'skipped';
        expect(await site.moveTo(await this.stores.shift()())).toEqual([]);
    }
  }

  private async setPrices(prices: Prices, from: number, reprocess: boolean): Promise<void> {
    const simulated = reprocess ? await this.site.simulate(prices, from).catch((error) => error) : undefined;
    await this.site.setPrices(prices, from, reprocess);
    expect(simulated).not.toBeInstanceOf(Error);
    this.foretold = simulated?.new.toNumber();
    this.model.setPrices(prices, from, reprocess);
  }

  private async compare(): Promise<void> {
    const { site, model } = this;
    const { problems } = await site.rate(this.until);
    model.rate(this.until);
    expect(problems.filter(({ error }) => !error.includes('the source has no usage'))).toEqual([]);
    expect(await site.bill()).toEqual(model.bill());
    expect(model.notBilledOnce()).toEqual([]);
    if (this.foretold !== undefined) expect(await site.total()).toBe(this.foretold);
    this.foretold = undefined;
  }
}

/**
 * Draws sequences of an operator's actions. After each, the bill must be the model's, and a card that is
 * applied with reprocessing must give what its simulation said. A sequence starts on the first of
 * `stores`, and each copy takes it to the next.
 */
export async function checkSequences(
  folder: () => string,
  stores: readonly (() => Store | Promise<Store>)[],
  { runs, seed }: { runs: number; seed: number },
): Promise<Tally> {
  const tally: Tally = {};
  const property = fc.asyncProperty(
    fc.array(ACTION, { minLength: 1, maxLength: 30, size: 'max' }),
    prices,
    async (actions, last) => {
      await new Sequence(folder(), stores.slice(1), await stores[0](), tally).run(actions, last);
    },
  );
  await fc.assert(property, { numRuns: runs, seed, endOnFailure: !process.env.MARGAY_SHRINK });
  return tally;
}
