import { join } from 'node:path';
import { testSites } from '../support/margay';

const newSite = testSites();

// A module whose rules lie outside Margay, and are read once for each revision.
const PRICE_FILE = `const { defineRatingModule } = require(${JSON.stringify(join(__dirname, '../../exports/sdk'))});
  const prices = new Map();
  module.exports = defineRatingModule({ name: 'outside', description: '', sdk: '1.x', create: () => ({
    rate(frame, { revision }) {
      if (!prices.has(revision)) prices.set(revision, require('node:fs').readFileSync(__dirname + '/price.txt', 'utf8'));
      return frame.mapPoints((point) => point.setPrice(prices.get(revision)));
    },
  }) });`;

it('makes a module read its rules again in a process other than the one that was asked', async () => {
  const site = newSite(
    { rating: { modules: './outside.js' } },
    { 'outside.js': PRICE_FILE, 'price.txt': '1' },
  );
  const [asked, other] = [await site.api(), await site.api()];
  const resources = [{ service: 'usage', volume: 1, desc: {} }];
  const quote = async () => Number((await other.ok('POST', '/v1/rating/quote', { resources })).body);
  await asked.enableModule('outside');
  expect(await quote()).toBe(1);

  site.write({ 'price.txt': '2' });
  expect(await quote()).toBe(1);
  await asked.ok('GET', '/v1/rating/reload_modules');

  expect(await quote()).toBe(2);
});
