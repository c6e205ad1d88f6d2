import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal, ZERO } from '@margay/sdk';
import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { addMonths, monthBounds } from '../../common/months';
import { BillingFile } from '../terms/billing-file';
import { finishCharges, ownCharges } from './assess';
import { withDraws, type Drawn } from './credits';
import { Ledger } from './ledger';
import { spread, sum } from './money';
import { settle } from './settle';
import { addShares } from './shares';

type Row = [type: string, qty: string, price?: string, hours?: string, labels?: Record<string, string>];

interface Case {
  plan?: object;
  credits?: object[];
  digits?: string;
  months: { usage?: Row[]; lines?: string; total?: string; quantities?: string; credits?: string }[];
}

const CASES: Record<string, Case> = parse(readFileSync(join(__dirname, 'cases.yml'), 'utf8'), {
  schema: 'failsafe',
});

function statementsOf({ plan: written = {}, credits: granted = [], digits = '2', months }: Case) {
  const file = { version: 1, plans: { default: written }, accounts: { payer: { credits: granted } } };
  const { plans, accounts } = new BillingFile(stringify(file, { aliasDuplicateObjects: false })).terms;
  const [plan, { credits }] = [plans.get('default'), accounts.get('payer')];
  let drawn: Drawn = new Map();
  return months.map(({ usage = [] }, index) => {
    const month = addMonths('2026-03', index);
    const { begin, end } = monthBounds('UTC', month);
    const rows = usage.map(([type, qty, price = '0', hours = '1', labels = {}]) => ({
      ...{ scope: 'scope', type, labels: new Map(Object.entries(labels)) },
      ...{
        qty: new Decimal(qty),
        held: new Decimal(qty).times(hours).times(3600),
        price: new Decimal(price),
      },
    }));
    const context = {
      monthSeconds: end - begin,
      itemize: [],
      hourlyTypes: [],
      scopeName: String,
      unitOf: () => 'GB',
      queryFor: () => '',
    };
    const ledger = ownCharges(plan, rows, Number(digits), context);
    finishCharges(ledger, plan);
    const settlement = settle(ledger, { month, reassessments: [], credits, drawn, taxes: plan.taxes ?? [] });
    drawn = withDraws(drawn, settlement.credits);
    return { ...settlement, ledger };
  });
}

it.each(Object.entries(CASES))('%s', (_, given) => {
  const found = statementsOf(given).map(({ lines, total }) => ({
    lines: lines.map(({ kind, amount }) => `${kind} ${amount.toFixed(Number(given.digits ?? 2))}`).join(', '),
    total: total.toFixed(),
    quantities: lines.map(({ quantity }) => quantity).join(', '),
    credits: lines.flatMap(({ credit }) => credit ?? []).join(', '),
  }));
  expect(found).toMatchObject(given.months.map(({ usage: _, ...expected }) => expected));
});

function ledgerOf(amount: string): Ledger {
  const ledger = new Ledger(2);
  ledger.add({ kind: 'fee', description: '', explanation: '', amount: new Decimal(amount) });
  return ledger;
}

it.each([
  ['100', ['1', '1', '1'], ['34.34', '34.33', '34.33']],
  ['10', ['30', '10', '0'], ['37.5', '12.5', '0']],
  ['1', ['0', '0'], ['0.5', '0.5']],
  ['1', ['-5', '5'], ['-5', '6']],
])('spreads a shared account of %s over payers of %j', (pool, own, totals) => {
  const [shared, payers] = [ledgerOf(pool), own.map(ledgerOf)];
  addShares([shared], payers);
  expect([shared, ...payers].map(({ total }) => total.toFixed())).toEqual(['0', ...totals]);
});

const SEEDED = { seed: 18, numRuns: 300 };
const decimal = (min: number, max: number, places: number) =>
  fc
    .integer({ min: min * 10 ** places, max: max * 10 ** places })
    .map((units) => new Decimal(`${units}e-${places}`).toFixed());

it('loses nothing in a spread, and keeps each part within a cent of its share', () => {
  fc.assert(
    fc.property(decimal(-1000, 1000, 2), fc.array(decimal(-10, 100, 2), { minLength: 1 }), (text, texts) => {
      const [amount, weights] = [new Decimal(text), texts.map((weight) => new Decimal(weight))];
      const [parts, whole] = [spread(amount, weights, 2), Decimal.sum(...weights)];
      expect(Decimal.sum(...parts).toFixed()).toBe(text);
      for (const [index, part] of parts.entries()) {
        const share = whole.isZero()
          ? amount.dividedBy(parts.length)
          : amount.times(weights[index]).dividedBy(whole);
        expect([part.decimalPlaces() <= 2, part.minus(share).abs().lessThan('0.01')]).toEqual([true, true]);
      }
    }),
    SEEDED,
  );
});

it('makes rounded lines that add up, and overdraws no credit, under any plan', () => {
  const types = fc.option(fc.subarray(['a', 'b', 'c'], { minLength: 1 }), { nil: undefined });
  const name = fc.constant('x');
  const tiers = fc.tuple(decimal(1, 50, 1), decimal(0, 3, 4), decimal(0, 3, 4), decimal(0, 9, 3));
  const plan = fc.record({
    prices: fc.tuple(
      fc.record({
        type: fc.constant('a'),
        per: fc.constantFrom(undefined, 'day', 'month'),
        mode: fc.constantFrom('graduated', 'volume'),
        tiers: tiers.map(([up_to, first, price, fee]) => [
          { up_to, price: first },
          { price, fee },
        ]),
      }),
    ),
    limits: decimal(1, 60, 3).map((at_most) => [{ type: 'b', each: 'id', at_most, at_least: '0.995' }]),
    fees: fc.array(fc.record({ name, amount: decimal(-5, 20, 3) }), { maxLength: 2 }),
    adjustments: fc.array(fc.record({ name, percent: decimal(-100, 30, 1), types }), { maxLength: 3 }),
    minimum: fc.option(decimal(0, 50, 3), { nil: undefined }),
    taxes: fc.array(fc.record({ name, percent: decimal(0, 25, 1) }), { maxLength: 2 }),
  });
  const credit = fc.record({
    id: fc.constantFrom('p', 'q', 'r'),
    amount: decimal(0, 150, 3),
    monthly: fc.boolean(),
    types,
  });
  const row = fc.tuple(
    fc.constantFrom('a', 'b', 'c'),
    decimal(0, 60, 3),
    decimal(-10, 80, 5),
    decimal(1, 600, 0),
    fc.record({ id: fc.constantFrom('1', '2') }),
  );
  const months = fc.array(fc.record({ usage: fc.array(row, { maxLength: 6 }) }), {
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(
    fc.property(
      fc.record({ plan, credits: fc.uniqueArray(credit, { selector: ({ id }) => id }), months }),
      (given) => {
        const statements = statementsOf(given);
        for (const { lines, total, subtotal, charges, ledger } of statements) {
          expect(lines.filter(({ amount }) => amount.decimalPlaces() > 2)).toEqual([]);
          expect(sum(lines, ({ amount }) => amount).toFixed()).toBe(total.toFixed());
          expect(sum(lines, ({ kind, amount }) => (kind === 'tax' ? ZERO : amount)).toFixed()).toBe(
            subtotal.toFixed(),
          );
          expect(sum(ledger.lines, ({ amount }) => amount).toFixed()).toBe(charges.toFixed());
          expect(subtotal.greaterThanOrEqualTo(Decimal.min(0, charges))).toBe(true);
        }
        for (const { id, amount, monthly } of given.credits) {
          const draws = statements.map(({ lines }) =>
            sum(lines, (line) => (line.credit === id ? line.amount.negated() : ZERO)),
          );
          expect((monthly ? Decimal.max(...draws) : Decimal.sum(...draws)).lessThanOrEqualTo(amount)).toBe(
            true,
          );
        }
      },
    ),
    SEEDED,
  );
});
