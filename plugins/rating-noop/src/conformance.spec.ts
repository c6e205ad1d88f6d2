import { createPlugin, RATING_CHECKS } from '@margay/testkit';
import plugin from './index';

const subject = {
  usage: [{ type: 'volume', unit: 'GiB' }],
  expectedPrice: (point) => point.price,
  create: () => createPlugin(plugin),
  createFailing: null,
};

for (const { name, run } of RATING_CHECKS) test(name, () => run(subject));
