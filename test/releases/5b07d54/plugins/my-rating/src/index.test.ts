import { test } from 'node:test';
import { createPlugin, RATING_CHECKS, type RatingSubject } from 'margay/testkit';
import plugin from './index';

const subject: RatingSubject = {
  usage: [
    { type: 'traffic', unit: 'GB' },
    { type: 'volume', unit: 'GiB' },
  ],
  expectedPrice: ({ price, qty }, type) => (type === 'traffic' ? price.plus(qty.dividedBy(10)) : price),
  create: () => createPlugin(plugin, { types: 'traffic', unit_price: '0.1' }),
  // This module depends on nothing that could fail.
  createFailing: null,
};

for (const { name, run } of RATING_CHECKS) test(name, () => run(subject));
