import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringifyJson } from '@margay/sdk';
import { BillingFile } from './billing-file';
import { writeBillingFile } from './write-file';

const plan = (body: string) => `version: 1\nplans:\n  default:\n    ${body}\n`;
const account = (body: string) => `version: 1\naccounts:\n  a:\n    ${body}\n`;

it.each([
  ['', /^line 1: /],
  ['version: 2', /^line 1: version/],
  ['version: 1\naccounts: [', /^line 2: invalid YAML/],
  [plan('minimun: 5'), /^line 4: plans.default.minimun: .*minimum/],
  [plan('minimum: 1,5'), /^line 4: .*decimal point/],
  [plan('fees: [{name: a, amount: 1,5}]'), /^line 4: stray ,5/],
  [plan('minimum: 1e30'), /15 digits/],
  [plan('minimum: 1\n    minimum: 2'), /^line 5: 'minimum' is also on line 4/],
  [plan('extend: default'), /extends itself/],
  [plan('prices: [{type: a, tiers: [{up_to: 5, price: 1}]}]'), /the last tier has no up_to/],
  [
    plan('prices: [{type: a, tiers: [{up_to: 5, price: 1}, {up_to: 5, price: 1}, {price: 1}]}]'),
    /up_to above 5/,
  ],
  [
    plan('prices: [{type: a, tiers: [{price: 1}]}, {type: a, where: {x: y}, tiers: [{price: 1}]}]'),
    /prices\[0\] selects too/,
  ],
  [
    plan('prices: [{type: a, tiers: [{price: 1}]}]\n    limits: [{type: a, each: id, at_most: 1}]'),
    /^line 5: .*selects too/,
  ],
  [plan('limits: [{type: a, each: id, at_most: 1, at_least: 2}]'), /at_least is above at_most/],
  [account('plan: gold'), /^line 4: .*there is no plan 'gold'/],
  [account('scopes: [x]\n  b:\n    scopes: [x]'), /^line 6: .*'x' is already in account 'a'/],
  [account('credits: [{id: c, amount: -1}]'), /at least 0/],
  [account('credits: [{id: c, amount: 1, until: 2026-13}]'), /must be a month/],
  [account('credits: [{id: c, amount: 1, from: 2026-05, until: 2026-04}]'), /until comes before from/],
  [account('credits: [{id: c, amount: 1}, {id: c, amount: 1}]'), /used twice/],
])('refuses %j', (text, fault) => {
  expect(() => new BillingFile(text)).toThrow(fault);
});

it('reads what it writes, with names that look like numbers and every digit', () => {
  const { terms } = new BillingFile(`version: 1\r
plans:
  base: {minimum: 0.100000000000000001, prices: [{type: a, where: {size: [010, true]}, tiers: [{price: 1e-7}]}]}
  gold: {extend: base}
accounts:
  007:
  __proto__: {scopes: [x]}
  "no": {name: "Физика: #1", address: "a\\nb", scopes: [1e3, "a, b"], shared: true, plan: gold}
`);
  const flat = ({ plans, accounts }: typeof terms) => stringifyJson([[...plans], [...accounts]]);
  expect(flat(new BillingFile(writeBillingFile(terms)).terms)).toBe(flat(terms));
  for (const part of ['0.100000000000000001', '["010","true"]', '"007"', '["1e3","a, b"]', '"__proto__"'])
    expect(flat(terms)).toContain(part);
});

it('reads every example of the guide to plans', () => {
  const page = readFileSync(join(__dirname, '../../../../../docs/price-lists.md'), 'utf8');
  const examples = [...page.matchAll(/^```yaml\n(.*?)^```/gms)].map(
    ([, text]) => new BillingFile(text.startsWith('version') ? text : `version: 1\n${text}`),
  );
  expect(examples).toHaveLength(9);
});
