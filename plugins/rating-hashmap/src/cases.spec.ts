import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DataFrame, DataPoint, parseJson, parseTime, ZERO, type ExplanationStep } from '@margay/sdk';
import { parse } from 'yaml';
import { readCard } from './card/read';
import { PriceList } from './pricing/price-list';

interface Point {
  qty?: string;
  before?: string;
  labels?: Record<string, unknown>;
  json?: string;
  metadata?: Record<string, unknown>;
  scope?: string | null;
  begin?: string;
  seconds?: number;
  price?: string;
  unpriced?: boolean;
}

const file = join(__dirname, '../../../test/fixtures/hashmap/cases.yml');
const cases: { name: string; rules: string; points: Point[] }[] = parse(readFileSync(file, 'utf8'));

function priceListOf(rules: string) {
  const card = readCard(`version: 1\nservices:\n  s: ${rules}`);
  card.faults.raise();
  return new PriceList(
    card.rules.map((rule, index) => ({ ...rule, id: `id${index}`, name: `name${index}` })),
  );
}

function rate(priceList: PriceList, given: Point) {
  const { qty = '1', scope = 'p', seconds = 3600, metadata } = given;
  const groupby = given.json ? (parseJson(given.json) as Point['labels']) : given.labels;
  const point = new DataPoint({ unit: 'GiB', qty, price: given.before, groupby, metadata });
  const begin = parseTime(given.begin ?? '2030-01-01');
  const frame = new DataFrame({ begin, end: begin + seconds }, [['s', [point]]]);
  const context = { scopeId: scope, revision: 1, signal: new AbortController().signal };
  const steps: ExplanationStep[] = [];
  priceList.rate(frame, { ...context, stepsOf: () => steps });
  return {
    steps,
    price: priceList.rate(frame, context).points('s')[0]?.price.toFixed(),
    explained: steps.reduce((sum, { amount = ZERO }) => sum.plus(amount), point.price).toFixed(),
    unpriced: !priceList.coverage(frame.period, context).covers(point, 's'),
  };
}

test.each(cases)('$name', ({ rules, points }) => {
  const priceList = priceListOf(rules);
  for (const point of points) {
    const { price, unpriced = false } = point;
    expect({ point, ...rate(priceList, point) }).toMatchObject({ point, price, explained: price, unpriced });
  }
});

test('the steps name every rule that matched, why each loser lost, and the arithmetic', () => {
  const priceList = priceListOf(`[
    { flat: 1 }, { field: f, flat: { x: 5, other: 9 } }, { tenant: p, field: f, flat: { x: 3 } },
    { field: g, rate: { y: 0.5 } }, { level: 1, flat: 1 }, { level: 4, flat: 7 }, { level: 99, flat: 8 },
    { field: cpus, level: 4, rate: 2 }, { group: extra, field: cpus, level: 2, flat: 1, per: day } ]`);

  const { steps } = rate(priceList, { qty: '10', labels: { f: 'x', g: 'y', cpus: '4' } });

  expect(steps.map(({ text, rule }) => [rule?.counted, text])).toEqual([
    [true, 'f = x, tenant p: flat 3'],
    [false, 'all usage: flat 1 does not count, since only the largest flat cost of a group counts (flat 3)'],
    [true, 'g = y: rate 0.5'],
    [false, "f = x: flat 5 does not count, since the tenant's own rule replaces it"],
    [true, 'quantity >= 4: flat 7'],
    [false, 'quantity >= 1: flat 1 does not count, since the higher level 4 is reached'],
    [false, 'cpus >= 4: rate 2 does not count, since at the same level the service comes first'],
    [undefined, 'Rules without a group: 3 x 0.5 x 10 GiB + 7 = 22'],
    [true, 'cpus >= 2, group extra: flat 1 per day'],
    [undefined, 'Group extra: (0 + 0.041666666666666666...) x 10 GiB = 0.416666666666666666...'],
  ]);
});
