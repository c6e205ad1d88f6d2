import { Budgets, budgetView, BudgetWatch, burnDownView, Events, eventView, OPERATOR } from '@margay/core';
import { Decimal, parseTime, stringifyJson } from '@margay/sdk';
import fc from 'fast-check';
import { openBilling, type BillingHost } from '../support/in-process/billing-host';
import { World, WORLD_FILES } from '../support/in-process/in-process-host';
import { scratchFolders } from '../support/scratch';

const newFolder = scratchFolders();
let host: BillingHost | undefined;
afterEach(async () => void (jest.restoreAllMocks(), await host?.close(), (host = undefined)));

// Nothing is sent here: these only make events queue their deliveries.
const NOTIFY = {
  ...{ webhook_url: 'http://127.0.0.1/', webhook_secret: Buffer.alloc(24).toString('base64') },
  ...{ smtp_host: '127.0.0.1', mail_from: 'billing@example.org' },
};

/** The scopes `a` and `b`, each of which costs 10 a day. */
async function open(
  file: string,
  conf = {},
  world = Object.assign(new World(), { usage: () => ({ vm: '10' }) }),
) {
  await host?.close();
  host = await openBilling(newFolder(WORLD_FILES), world, undefined, { ...conf, notify: NOTIFY });
  await host.apply(file);
}

const realNow = Date.now;
function setClock(date: string) {
  const offset = Date.parse(date) - realNow();
  jest.spyOn(Date, 'now').mockImplementation(() => realNow() + offset);
}

const plain = (value: unknown) => JSON.parse(stringifyJson(value));
const account = (budgets: string, more = '') =>
  `accounts: {x: {scopes: [a, b], email: x@example.org, budgets: [${budgets}]${more}}}\n`;
const budgets = async (month: string) =>
  plain((await host.app.get(Budgets).list(OPERATOR, { month })).budgets.map(budgetView));
const figures = async (month: string) =>
  (await budgets(month)).map(({ spent, forecast }) => [spent, forecast]);
const burnDown = async (id: string, month: string) =>
  plain(burnDownView(await host.app.get(Budgets).get(OPERATOR, id, { account: 'x', month })));

let seen: number;
beforeEach(() => void (seen = 0));
/** The events that one check adds, each with its channels. */
async function check(until?: string) {
  await host.app.get(BudgetWatch).check({ until: until && parseTime(until) });
  const all = (await host.app.get(Events).list()).events.map(eventView).reverse();
  return all
    .slice(seen, (seen = all.length))
    .map(({ type, data, deliveries }) =>
      [
        type,
        data.budget ?? data.credit,
        data.month,
        data.threshold,
        ...deliveries.map(({ channel }) => channel),
      ].join(' '),
    );
}
async function rateAndCheck(date: string) {
  setClock(`${date}T00:00:10Z`);
  await host.rateUntil(date);
  return check();
}
const DAILY = { collect: { wait_periods: '1' } };

describe('the spend', () => {
  const PLAN = `plans:
  default:
    prices: [{type: egress, tiers: [{up_to: 100, price: 0}, {price: 1}]}]
    fees: [{name: Support, amount: 25}]
    adjustments: [{name: Academic, percent: -20, types: [usage]}]
    taxes: [{name: VAT, percent: 10}]\n`;

  it('is the amount before credits and taxes, of the chosen scopes and types', async () => {
    const chosen = ['', 'types: [egress]', 'scopes: [a]', 'scopes: [b], types: [usage]', 'scopes: [c]'];
    const list = chosen.map((words, id) => `{id: b${id}, amount: 300, ${words}}`).join();
    await open(PLAN + account(list, ', credits: [{id: gift, amount: 50}]'));
    await host.rateUntil('2026-01-11');
    const at = '2026-01-02T00:00:00Z';
    await host.push(
      { at, type: 'egress', qty: '150' },
      { at, scope: 'b', type: 'egress', qty: '50', price: '0' },
    );
    expect((await budgets('2026-01')).map(({ spent }) => spent)).toEqual([285, 100, 155, 80, 0]);
    expect((await host.show('x', '2026-01')).charges.toFixed()).toBe('285');
    expect((await budgets('2026-01'))[0]).toMatchObject({
      ...{
        remaining: 15,
        percent: 95,
        state: 'at-risk',
        rated_until: '2026-01-11T00:00:00Z',
        doubted: false,
      },
    });
  });

  it("of the single scopes adds up to the account's, and a burn-down only rises", async () => {
    const point = fc.record({
      scope: fc.constantFrom('a', 'b'),
      type: fc.constantFrom('usage', 'egress'),
      qty: fc.integer({ min: 1, max: 20_000 }).map((cents) => String(cents / 100)),
      at: fc.integer({ min: 10, max: 20 }).map((day) => `2026-01-${day}T05:00:00Z`),
    });
    const list = '{id: all, amount: 1}, {id: a, amount: 1, scopes: [a]}, {id: b, amount: 1, scopes: [b]}';
    const property = fc.asyncProperty(fc.array(point, { minLength: 1, maxLength: 6 }), async (points) => {
      await open(PLAN + account(list));
      await host.push(...points);
      const [all, a, b] = (await budgets('2026-01')).map(({ spent }) => new Decimal(spent));
      expect(all.minus(25).minus(a).minus(b).abs().toNumber()).toBeLessThanOrEqual(0.01);
      const course = (await burnDown('all', '2026-01')).map(({ spent }) => spent);
      expect(course).toEqual(course.toSorted((one, other) => one - other));
      expect([course[0], course.at(-1)]).toEqual([25, all.toNumber()]);
    });
    await fc.assert(property, { seed: 22, numRuns: 6 });
  });

  it('of a shared account is what it passes on', async () => {
    const budget = 'budgets: [{id: m, amount: 1}]';
    await open(`accounts: {a: {shared: true, ${budget}}, b: {${budget}}}`);
    await host.rateUntil('2026-01-11');
    expect(await figures('2026-01')).toEqual([
      [100, 310],
      [200, 620],
    ]);
  });

  it("burns down by the zone's days, flat within an allowance", async () => {
    const plan = 'plans: {default: {prices: [{type: usage, tiers: [{up_to: 10, price: 0}, {price: 1}]}]}}\n';
    await open(plan + account('{id: m, amount: 100}'), { billing: { timezone: 'Europe/Zurich' } });
    // The clocks go forward on the 29th, so 22:00 UTC is the same day before, and the next day after.
    await host.push(
      ...['27T22', '28T22', '29T22', '31T05'].map((time) => ({ at: `2026-03-${time}:00:00Z`, qty: '8' })),
    );
    expect((await burnDown('m', '2026-03')).slice(-6)).toEqual(
      [0, 0, 6, 6, 14, 22].map((spent, day) => ({
        date: `2026-03-${26 + day}`,
        spent,
        remaining: 100 - spent,
      })),
    );
  });
});

describe('the forecast', () => {
  it('needs three rated days, ignores the clock, and multiplies no fee or allowance', async () => {
    const plan = `plans: {default: {fees: [{name: Fee, amount: 25}],
      prices: [{type: usage, tiers: [{up_to: 100, price: 0}, {price: 1}]}]}}\n`;
    await open(plan + account('{id: m, amount: 500}'));
    await host.rateUntil('2026-01-03');
    expect(await figures('2026-01')).toEqual([[25, null]]);
    await host.rateUntil('2026-01-04');
    expect(await figures('2026-01')).toEqual([[25, 545]]);
    await host.rateUntil('2026-02-02');
    expect(await figures('2026-01')).toEqual([[545, 545]]);
  });

  it('goes by the days since the site began', async () => {
    await open(account('{id: m, amount: 500}'), { collect: { first_period: '2026-01-20' } });
    await host.rateUntil('2026-01-22');
    expect(await figures('2026-01')).toEqual([[40, null]]);
    await host.rateUntil('2026-01-23');
    expect(await figures('2026-01')).toEqual([[60, 240]]);
  });

  it('goes by the last day of pushed usage', async () => {
    await open(account('{id: m, amount: 500}'));
    await host.push({ at: '2026-01-10T05:00:00Z', qty: '100' });
    expect(await figures('2026-01')).toEqual([[100, 310]]);
  });

  it('covers a span, whose closed months count too', async () => {
    await open(account('{id: grant, amount: 2000, from: 2026-01, until: 2026-04}'));
    await host.rateUntil('2026-02-03');
    await host.closeMonth('2026-01');
    expect(await figures('2026-02')).toEqual([[660, 4 * 620]]);
    await host.rateUntil('2026-02-04');
    expect(await figures('2026-02')).toEqual([[680, 2 * (620 + 560)]]);
    expect((await burnDown('grant', '2026-02')).map(({ date, spent }) => `${date} ${spent}`)).toEqual([
      ...['2026-01-31 620', '2026-02-01 640', '2026-02-02 660', '2026-02-03 680'],
    ]);
    expect(await budgets('2026-05')).toEqual([]);
  });
});

describe('alerts', () => {
  it('come once for each threshold and month, from the moment that it is reached', async () => {
    await open(account('{id: m, amount: 500, alert_at: [100, 80]}'), DAILY);
    expect(await rateAndCheck('2026-01-20')).toEqual([]);
    expect(await rateAndCheck('2026-01-21')).toEqual(['budget.crossed m 2026-01 80 webhook mail']);
    expect(await rateAndCheck('2026-01-22')).toEqual([]);
    expect(await rateAndCheck('2026-02-02')).toEqual(['budget.crossed m 2026-01 100 webhook mail']);
    expect(await rateAndCheck('2026-02-27')).toEqual([
      'budget.crossed m 2026-02 80 webhook',
      'budget.crossed m 2026-02 100 webhook mail',
    ]);
    await host.apply(account('{id: m, amount: 600, alert_at: [100, 80]}'), '2026-02');
    expect(await check()).toEqual(['budget.crossed m 2026-02 80 webhook mail']);
  });

  it('foresee only where asked, and only what has not happened', async () => {
    await open(
      account('{id: f, amount: 500, alert_at: [10, 100, 150], forecast: true}, {id: n, amount: 500}'),
      DAILY,
    );
    expect(await rateAndCheck('2026-01-03')).toEqual([]);
    expect(await rateAndCheck('2026-01-04')).toEqual([
      'budget.crossed f 2026-01 10 webhook mail',
      'budget.forecast f 2026-01 100 webhook mail',
    ]);
    expect(await rateAndCheck('2026-01-05')).toEqual([]);
  });

  it('come once for a whole span', async () => {
    await open(account('{id: s, amount: 1000, from: 2026-01, until: 2026-02, alert_at: [50, 100]}'), DAILY);
    expect(await rateAndCheck('2026-01-28')).toEqual(['budget.crossed s 2026-01 50 webhook mail']);
    expect(await rateAndCheck('2026-02-10')).toEqual([]);
    expect(await rateAndCheck('2026-03-02')).toEqual(['budget.crossed s 2026-02 100 webhook mail']);
  });

  it('leave out the old months of a catch-up, and mail nobody about one that a run stops in', async () => {
    await open(account('{id: m, amount: 100}'), DAILY);
    setClock('2026-08-10T00:00:10Z');
    await host.rateUntil('2026-04-01');
    expect(await check('2026-04-01')).toEqual(['budget.crossed m 2026-03 100 webhook']);
    expect(await rateAndCheck('2026-08-10')).toEqual([
      'budget.crossed m 2026-07 100 webhook mail',
      'budget.crossed m 2026-08 100 webhook mail',
    ]);
  });

  it('tell of a low credit once, again after a top-up, and each month of a monthly one', async () => {
    const credits = (amount: number) =>
      account('', `, credits: [{id: free, amount: 100, monthly: true}, {id: gift, amount: ${amount}}]`);
    await open(credits(200), DAILY);
    expect(await rateAndCheck('2026-01-14')).toEqual(['credit.low free 2026-01 10 webhook mail']);
    expect(await rateAndCheck('2026-01-15')).toEqual(['credit.low gift 2026-01 10 webhook mail']);
    expect(await rateAndCheck('2026-02-06')).toEqual(['credit.low free 2026-02 10 webhook mail']);
    await host.apply(credits(300), '2026-02');
    expect(await check()).toEqual([]);
    expect(await rateAndCheck('2026-02-11')).toEqual(['credit.low gift 2026-02 10 webhook mail']);
  });
});

it.each([
  ['scopes: []', 'is empty'],
  ['from: 2026-01, until: 2036-01', 'at most 120 months'],
])('refuses a budget with %s', async (words, reason) => {
  await expect(open(account(`{id: m, amount: 1, ${words}}`))).rejects.toThrow(reason);
});
