import { Decimal } from '@margay/sdk';
import { changeByUsage } from './comparison';

const amounts = (pair) => pair && { qty: new Decimal(pair[0]), price: new Decimal(pair[1]) };

it.each([
  ['more at the same price', [10, 20], [15, 30], '10'],
  ['the same at another price', [10, 20], [10, 35], '0'],
  ['both', [3, 1], [4, 8], '0.333333333333333333'],
  ['new', undefined, [2, 7], '7'],
  ['gone', [2, 7], undefined, '-7'],
  ['usage where there was only a fee', [0, 5], [2, 9], '4'],
  ['another fee for no usage', [0, 5], [0, 9], '0'],
])('finds the part that usage explains: %s', (_name, before, now, expected) => {
  expect(changeByUsage({ before: amounts(before), now: amounts(now) }).toFixed()).toBe(expected);
});
