import { DataFrame, DataPoint, formatTime, ONE, type RatingModule } from '@margay/sdk';
import { RATING_CHECKS } from '@margay/testkit';
import fc from 'fast-check';
import { openPluginContext } from '../../../test/support/in-process/plugin-context';
import {
  EPOCH,
  FIELDS,
  randomRules,
  SERVICES,
  TENANTS,
  VALUES,
  type NamedRule,
} from '../../../test/support/data/random-rules';
import { Hashmap } from './hashmap';
import plugin from './index';

let opened: Awaited<ReturnType<typeof openPluginContext>>;
let hashmap: Hashmap;

beforeEach(async () => {
  opened = await openPluginContext(plugin);
  hashmap = new Hashmap(opened.context);
});
afterEach(() => opened.close());

const card = (text: string, from = 0, metrics = new Map<string, string[]>()) => ({ text, from, metrics });
const cardOf = (services: string, from?: number) => card(`version: 1\nservices: ${services}`, from);
const revision = () => opened.context.revisions.current();

/** One item for each rule, in JSON, which is YAML too. */
function spellCard(rules: NamedRule[]) {
  const time = (instant: number | null) => (instant === null ? null : formatTime(instant));
  const item = ({ type, cost, field, value, level, group, tenant_id, start, end }: NamedRule) =>
    ({
      [type]: cost,
      field,
      value,
      level,
      group,
      tenant: tenant_id,
      start: time(start),
      end: time(end),
    }) as const;
  const services = SERVICES.map((name) => [name, rules.filter(({ service }) => service === name).map(item)]);
  return JSON.stringify(
    { version: 1, services: Object.fromEntries(services) },
    (_, value) => value ?? undefined,
  );
}

/** The prices of a fixed sample of usage, for each of five hours. */
async function bill(module: RatingModule, revision: number) {
  const points = VALUES.map((value, index) => {
    return new DataPoint({
      unit: 'u',
      qty: index,
      metadata: Object.fromEntries(FIELDS.map((name) => [name, value])),
    });
  });
  const hours = [];
  for (let begin = EPOCH; hours.length < 5; begin += 3600) {
    const frame = new DataFrame(
      { begin, end: begin + 3600 },
      SERVICES.map((type) => [type, points]),
    );
    const rated = TENANTS.map(async (scopeId) =>
      module.rate(frame, { scopeId, revision, signal: new AbortController().signal }),
    );
    hours.push(
      (await Promise.all(rated))
        .flatMap((own) => [...own.iterPoints()].map(([, { price }]) => price.toFixed(18)))
        .join(),
    );
  }
  return hours;
}

test('random cards: a draft foretells the bill, the past stays, and an export plans no change', async () => {
  const bills = new Map<number, string[]>();
  const property = fc.asyncProperty(randomRules, fc.nat(4), fc.nat(8), async (rules, hour, exportedAt) => {
    const next = card(spellCard(rules), EPOCH + hour * 3600);
    const before = await bill(hashmap, await revision());
    const foretold = await bill(await hashmap.rateCard.draft(next, await revision()), 0);
    const plan = await hashmap.rateCard.plan(next);

    expect(await hashmap.rateCard.apply(next, 'ann')).toEqual(plan);

    const after = await bill(hashmap, await revision());
    const alone = await bill(await hashmap.rateCard.draft(next, 0), 0);
    expect(after).toEqual(foretold);
    expect(after).toEqual([...before.slice(0, hour), ...alone.slice(hour)]);
    expect((await hashmap.rateCard.plan(next)).changes).toEqual([]);
    const from = EPOCH + exportedAt * 1800;
    expect((await hashmap.rateCard.plan(card(await hashmap.rateCard.export(from), from))).changes).toEqual(
      [],
    );
    bills.set(await revision(), after);
  });
  await fc.assert(property, { seed: 9, numRuns: 25, endOnFailure: true });

  expect(new Set([...bills.values()].map(String)).size).toBeGreaterThan(20);
  for (const [past, expected] of bills)
    expect(await bill(new Hashmap(opened.context), past)).toEqual(expected);
});

test('any text survives an export as a name, value or description', async () => {
  const awkward = [
    '~',
    'null',
    '1e3',
    '- a',
    '? b',
    '#',
    ' ',
    '\ufeff\u2028\u0085\x7f',
    '\x01'.repeat(255),
    '__proto__',
  ];
  const anyText = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => !text.includes('\0'));
  for (const text of [...awkward, ...fc.sample(anyText, { seed: 9, numRuns: 40 })]) {
    const rule = { field: text, value: text, group: text, tenant: text, description: text, flat: '1' };
    await hashmap.rateCard.apply(card(JSON.stringify({ version: 1, services: { [text]: [rule] } })), 'ann');
    expect([text, await hashmap.rateCard.plan(card(await hashmap.rateCard.export(0)))]).toEqual([
      text,
      { changes: [], warnings: [] },
    ]);
  }
});

test('an export is the short form, with what is planned and without what has ended', async () => {
  const rules = `{ s: [
    { level: 10, rate: 0.9 }, { flat: 1, end: 2020-01-01 }, { flat: 2, start: 2020-01-01, end: 2030-01-01 },
    { flat: 3, start: 2030-01-01 }, { field: f, per: hour, flat: { m10: 1, m9: 0.50, '1': 2 } } ] }`;
  await hashmap.rateCard.apply(cardOf(rules), 'ann');
  expect(await hashmap.rateCard.export(EPOCH)).toBe(`version: 1
services:
  s:
    - end: 2030-01-01T00:00:00Z
      flat: 2
    - start: 2030-01-01T00:00:00Z
      flat: 3
    - field: f
      per: hour
      flat:
        "1": 2
        m9: 0.5
        m10: 1
    - level: 10
      rate: 0.9
`);
});

test('a misspelt service or label is refused, and an unknown one is only warned of', async () => {
  const plan = (services: string) =>
    hashmap.rateCard.plan(card(`version: 1\nservices:\n${services}`, 0, new Map([['instance', ['flavor']]])));
  await expect(plan('  instnace:\n  - flat: 1')).rejects.toThrow(
    "line 3: no metric has the type 'instnace'; did you mean 'instance'?",
  );
  await expect(plan('  instance:\n  - flat: {a: 1}\n    field: flavour')).rejects.toThrow(
    "line 5: the metric 'instance' has no label 'flavour'; did you mean 'flavor'?",
  );
  expect((await plan('  support:\n  - flat: 1')).warnings).toEqual([
    "line 3: no metric has the type 'support', so its rules match no collected usage",
  ]);
});

test('rules are read once for a revision, and again after a failed read', async () => {
  await hashmap.rateCard.apply(cardOf('{ volume: [flat: 1] }'), 'ann');
  const query = jest.spyOn(opened.context.database, 'query').mockRejectedValueOnce(new Error('gone away'));
  await expect(bill(hashmap, 1)).rejects.toThrow('gone away');
  expect(await bill(hashmap, 1)).not.toEqual(await bill(hashmap, 0));
  expect(query).toHaveBeenCalledTimes(3);
});

test('creating a rule finds all that it reads by an index', async () => {
  const { database } = opened.context;
  const caller = { userId: 'ann', projectId: null, roles: [], isAdmin: true };
  const post = async (path: string, input: object) => {
    const route = hashmap.routes().find((own) => own.method === 'POST' && own.path.endsWith(path))!;
    const answer = await route.handle({ ...input }, { caller, url: '' } as never);
    return (answer as { body: object }).body;
  };
  const service = await post('/services', { name: 's' });
  const query = jest.spyOn(database, 'query');
  await post('/mappings', { ...service, cost: ONE });
  const reads = query.mock.calls.filter(([sql]) => sql.includes('margay_hashmap'));
  const plans = await Promise.all(
    reads.map(([sql, values]) => database.query(`EXPLAIN QUERY PLAN ${sql}`, values)),
  );
  expect(plans.map(([step]) => /^SEARCH .* \((\w+)=\?\)$/.exec(String(step?.detail))?.[1])).toEqual([
    'id',
    'slot',
    'name',
  ]);
});

describe('the conformance suite', () => {
  const subject = {
    usage: [{ type: 'volume', unit: 'GiB' }],
    revision: 1,
    expectedPrice: (point: DataPoint) => point.price.plus(point.qty.times('0.1')),
    create: () => new Hashmap(opened.context),
    createFailing: () => {
      jest.spyOn(opened.context.database, 'query').mockRejectedValue(new Error('the database is down'));
      return new Hashmap(opened.context);
    },
  };
  beforeEach(() => hashmap.rateCard.apply(cardOf('{ volume: [flat: 0.1] }'), 'ann'));
  for (const { name, run } of RATING_CHECKS) test(name, () => run(subject));
});
