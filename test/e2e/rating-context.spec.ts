import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testSites } from '../support/margay';

const newSite = testSites();

const SDK = JSON.stringify(join(__dirname, '../../exports/sdk'));

// A module whose rules lie outside Margay, and are read once for each revision.
const PRICE_FILE = `const { defineRatingModule } = require(${SDK});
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

const WITNESS = `const { defineRatingModule } = require(${SDK});
  const note = (call, { purpose }) => require('node:fs').appendFileSync('calls.txt', call + ' ' + purpose + '\\n');
  module.exports = defineRatingModule({ name: 'witness', description: '', sdk: '1.x', create: () => ({
    pointwise: true,
    rate: (frame, context) => (note('rate', context), frame),
    schedule: (context) => (note('schedule', context), () => undefined),
  }) });`;
const SCRIPT = "with open('calls.txt', 'a') as calls: print('script', purpose, file=calls)";

it('tells modules and scripts why they are called, by columns and by points', async () => {
  const row = (hour) =>
    `{"time":"2026-11-02T${hour}:30:00Z","metric":"usage","value":1,"project_id":"web"}\n`;
  const site = newSite(
    { rating: { modules: 'hashmap, pyscripts, ./witness.js' } },
    { 'witness.js': WITNESS, 'usage.jsonl': row('00') + row('01') },
  );
  const api = await site.api();
  const callsOf = async (work: () => Promise<unknown>) => {
    site.write({ 'calls.txt': '' });
    await work();
    return [...new Set(readFileSync(join(site.folder, 'calls.txt'), 'utf8').trim().split('\n'))].sort();
  };
  const window = { begin: '2026-11-02T00:00:00Z', end: '2026-11-02T02:00:00Z' };
  const { card } = (await api.ok('GET', '/v2/rates')).body;
  const simulate = () => api.ok('POST', '/v2/rates/simulate', { card, ...window });
  const quote = () => api.ok('POST', '/v1/rating/quote', { resources: [{ service: 'usage' }] });
  const explain = () => api.ok('GET', `/v2/explain?${new URLSearchParams(window)}`);

  await api.enableModule('witness');
  expect(await callsOf(() => site.rate('2026-11-02T01:00:00Z'))).toEqual(['schedule billing']);
  expect(await callsOf(simulate)).toEqual(['schedule simulation']);

  const script = { name: 'witness', data: SCRIPT, start: '2000-01-01', force: true };
  await api.ok('POST', '/v1/rating/module_config/pyscripts/scripts', script);
  await api.enableModule('pyscripts');
  const both = (purpose: string) => [`rate ${purpose}`, `script ${purpose}`];
  expect(await callsOf(() => site.rate(window.end))).toEqual(both('billing'));
  expect(await callsOf(simulate)).toEqual(both('simulation'));
  expect(await callsOf(quote)).toEqual(both('quote'));
  expect(await callsOf(explain)).toEqual(both('explanation'));
});
