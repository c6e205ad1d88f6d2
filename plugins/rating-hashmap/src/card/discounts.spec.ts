import { DataFrame, DataPoint, parseTime } from '@margay/sdk';
import { openPluginContext } from '../../../../test/support/in-process/plugin-context';
import { Hashmap } from '../hashmap';
import plugin from '../index';
import { RuleBook } from '../rules/rule-book';

const DAY = parseTime('2030-01-01');
const OUTAGE = '{rate: 0, start: 2030-01-01T01:00, end: 2030-01-01T03:00}';

let opened: Awaited<ReturnType<typeof openPluginContext>>;
let hashmap: Hashmap;

beforeEach(async () => {
  opened = await openPluginContext(plugin);
  hashmap = new Hashmap(opened.context);
});
afterEach(() => opened.close());

const card = (text: string, from = DAY) => ({ text, from, metrics: new Map([['vm', ['flavor']]]) });
const cardOf = (...rules: string[]) =>
  card(`version: 1\nservices:\n  vm:\n${rules.map((rule) => `  - ${rule}\n`).join('')}`);

/** The price of one unit in each of four hours. */
async function prices(scopeId: string, flavor = 'small') {
  const context = {
    scopeId,
    revision: await opened.context.revisions.current(),
    signal: new AbortController().signal,
  };
  const point = new DataPoint({ unit: 'u', qty: 1, metadata: { flavor } });
  const found = [];
  for (let begin = DAY; found.length < 4; begin += 3600) {
    const frame = await hashmap.rate(new DataFrame({ begin, end: begin + 3600 }, [['vm', [point]]]), context);
    found.push(frame.points('vm')[0].price.toNumber());
  }
  return found;
}

describe('a rate with an end, over a flat price', () => {
  it('makes an outage free for every flavor and tenant', async () => {
    const rules = cardOf('{flat: 2}', OUTAGE, '{field: flavor, flat: {gpu: 9}}', '{tenant: t, flat: 1}');
    expect((await hashmap.rateCard.apply(rules, 'u')).warnings).toEqual([]);
    expect([await prices('a'), await prices('a', 'gpu'), await prices('t')]).toEqual([
      [2, 0, 0, 2],
      [9, 0, 0, 9],
      [1, 0, 0, 1],
    ]);
  });

  it('is exported as a card that changes nothing, also from within the outage', async () => {
    await hashmap.rateCard.apply(cardOf('{flat: 2}', OUTAGE), 'u');
    for (const from of [DAY, DAY + 7200])
      expect((await hashmap.rateCard.plan(card(await hashmap.rateCard.export(from), from))).changes).toEqual(
        [],
      );
  });

  it('leaves both rules editable, as long as the rate has an end', async () => {
    await hashmap.rateCard.apply(cardOf('{flat: 2}', OUTAGE), 'u');
    const book = new RuleBook(opened.context);
    const [[flat], [rate]] = [await book.find({ type: 'flat' }), await book.find({ type: 'rate' })];
    await book.update({ ...flat, cost: '3' });
    await expect(book.update({ ...rate, end: null })).rejects.toThrow('already exists');
    expect(await prices('a')).toEqual([3, 0, 0, 3]);
  });

  it.each([
    [['{flat: 2}', '{rate: 0, start: 2030-01-02}'], "give the rate an 'end'"],
    [['{rate: 2}', OUTAGE], 'line 5: all usage overlaps the rule on line 4'],
    [
      ['{flat: 2}', OUTAGE, '{flat: 3, start: 2030-01-01T02:00}'],
      'line 6: all usage overlaps the rule on line 4',
    ],
  ])('does not excuse %j', (rules, fault) =>
    expect(hashmap.rateCard.plan(cardOf(...rules))).rejects.toThrow(fault),
  );
});

describe('a rule that would have no effect', () => {
  it.each([
    ['{flat: -0.25, group: discount}', /^line 5: a negative 'flat' never counts; .*'rate'.*'level: 0'/],
    ['{rate: 0.5, group: discount}', /^line 5: this rate has no flat price in its group/],
    ['{rate: 0.5, tenant: t}', /^line 5: a tenant's rate replaces the general flat price/],
  ])('gets a warning: %s', async (rule, warning) => {
    expect((await hashmap.rateCard.plan(cardOf('{flat: 2}', rule))).warnings).toEqual([
      expect.stringMatching(warning),
    ]);
  });

  it('works as the warning advises', async () => {
    expect(
      (await hashmap.rateCard.apply(cardOf('{flat: 2}', '{flat: -0.25, level: 0}'), 'u')).warnings,
    ).toEqual([]);
    expect(await prices('a')).toEqual([1.75, 1.75, 1.75, 1.75]);
  });
});
