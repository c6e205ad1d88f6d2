import { DataFrame, DataPoint, Decimal, roundAmount, Series } from '@margay/sdk';
import fc from 'fast-check';
import {
  EPOCH,
  FIELDS,
  randomRules,
  SERVICES,
  TENANTS,
  VALUES,
  type NamedRule,
} from '../../../../test/support/data/random-rules';
import { PriceList } from './price-list';

interface Usage {
  service: string;
  scope: string;
  begin: number;
  qty: string;
  labels: Record<string, string | undefined>;
}

/** The definition of a price, step by step, with no index and no cache. */
function naivePrice(rules: NamedRule[], { service, scope, begin, qty, labels }: Usage) {
  const inForce = rules.filter(
    (rule) =>
      rule.service === service &&
      (rule.start ?? -Infinity) <= begin &&
      begin < (rule.end ?? Infinity) &&
      (rule.tenant_id ?? scope) === scope,
  );
  const twinKey = (rule: NamedRule) =>
    JSON.stringify([rule.kind, rule.group, rule.field, rule.value, rule.level]);
  const overridden = new Set(inForce.filter((rule) => rule.tenant_id).map(twinKey));
  const applicable = inForce.filter((rule) => rule.tenant_id || !overridden.has(twinKey(rule)));

  let price = new Decimal(0);
  for (const group of new Set(applicable.map((rule) => rule.group))) {
    const own = applicable.filter((rule) => rule.group === group);
    const mappings = own.filter(
      (rule) => rule.kind === 'mapping' && (!rule.field || labels[rule.field] === rule.value),
    );
    const costs = (type: string) => mappings.filter((rule) => rule.type === type).map((rule) => rule.cost);
    let flat = Decimal.max(0, ...costs('flat'));
    let rate = costs('rate').reduce((product, cost) => product.times(cost), new Decimal(1));
    const [top] = own
      .filter(
        (rule) => rule.level !== null && Number(rule.level) <= Number(rule.field ? labels[rule.field] : qty),
      )
      .sort((a, b) => Number(b.level) - Number(a.level) || (a.field ?? '').localeCompare(b.field ?? ''));
    if (top?.field && top.type === 'flat') flat = flat.plus(top.cost);
    if (top?.field && top.type === 'rate') rate = rate.times(top.cost);
    let amount = flat.times(rate).times(qty);
    if (top && !top.field) amount = top.type === 'flat' ? amount.plus(top.cost) : amount.times(top.cost);
    price = price.plus(amount);
  }
  return roundAmount(price).toFixed();
}

const labelSet = fc.record(Object.fromEntries(FIELDS.map((name) => [name, fc.constantFrom(...VALUES)])), {
  requiredKeys: [],
});

const sample = fc.record({
  series: fc.nat(2),
  service: fc.constantFrom(...SERVICES),
  scope: fc.constantFrom(...TENANTS),
  begin: fc.nat(4).map((hour) => EPOCH + hour * 3600),
  qty: fc.constantFrom('0', '1', '1', '1', '2', '2.4999', '2.5', '9', '-3'),
});

test('prices agree with a naive model, also when one series moves between periods, scopes and types', () => {
  const context = { revision: 1, signal: new AbortController().signal };
  let priced = 0;
  const property = fc.property(
    randomRules,
    fc.tuple(labelSet, labelSet, labelSet),
    fc.array(sample, { minLength: 60, maxLength: 60 }),
    (rules, labelSets, samples) => {
      const priceList = new PriceList(rules.map((rule) => ({ ...rule, per: null, id: '', name: '' })));
      const series = labelSets.map((metadata) => new Series({ unit: 'u', metadata }));
      for (const usage of samples) {
        const point = new DataPoint({ series: series[usage.series]!, qty: usage.qty });
        const frame = new DataFrame({ begin: usage.begin, end: usage.begin + 3600 }, [
          [usage.service, [point]],
        ]);
        const [rated] = priceList.rate(frame, { ...context, scopeId: usage.scope }).points(usage.service);
        const expected = naivePrice(rules, { ...usage, labels: labelSets[usage.series]! });
        expect(roundAmount(rated!.price).toFixed()).toBe(expected);
        if (expected !== '0') priced++;
      }
    },
  );
  fc.assert(property, { seed: 2026, numRuns: 150 });
  expect(priced).toBeGreaterThan(3000);
});

test('pricing a point reads no more rules among 40,000 than among 40', () => {
  const rulesRead = (count: number) => {
    const read = new Set<object>();
    const common = {
      service: 's',
      group: null,
      type: 'flat',
      cost: '1',
      per: null,
      id: '',
      name: '',
    } as const;
    const rules = Array.from({ length: count }, (_, index) => {
      const rule = {
        ...common,
        kind: 'mapping' as const,
        start: null,
        end: null,
        level: null,
        tenant_id: null,
      };
      const variants = [
        { field: 'flavor', value: `v${index}` },
        { field: `f${index}`, value: 'x' },
        { field: null, value: null, tenant_id: `t${index}` },
        { field: null, value: null, kind: 'threshold' as const, level: String(index) },
      ];
      return new Proxy(
        { ...rule, ...variants[index % 4]! },
        { get: (own, key) => read.add(own) && Reflect.get(own, key) },
      );
    });
    const priceList = new PriceList(rules);
    read.clear();
    const point = new DataPoint({ unit: 'u', qty: 1_000_000, groupby: { flavor: 'v4', f5: 'x' } });
    const frame = new DataFrame({ begin: 0, end: 3600 }, [['s', [point]]]);
    const rated = priceList.rate(frame, { scopeId: 't6', revision: 1, signal: new AbortController().signal });
    expect(rated.points('s')[0]?.price.toFixed()).toBe('1000001');
    return read.size;
  };
  expect([rulesRead(40), rulesRead(40_000)]).toEqual([4, 4]);
});
