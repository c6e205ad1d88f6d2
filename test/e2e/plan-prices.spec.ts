import type { Json } from '../support/api-client';
import { hour, THAT_DAY } from '../support/data/hourly-usage';
import { testSites } from '../support/margay';

const newSite = testSites();

const USAGE = [0, 1, 2, 3].flatMap((n) =>
  ['small', 'large'].map(
    (flavor) =>
      `${JSON.stringify({ time: hour(n), metric: 'usage', value: 1, project_id: 'a', id: flavor, flavor })}\n`,
  ),
);

it('counts usage as unpriced exactly while no plan prices it, whether it was rated before or after', async () => {
  const site = newSite({}, { 'usage.jsonl': USAGE.join('') });
  const api = await site.api();
  await api.enableModule('hashmap');
  const price = (selector: string) =>
    api.ok('POST', '/v2/billing/apply', {
      file: `version: 1\nplans: {default: {prices: [{${selector}, tiers: [{price: 2}]}]}}`,
      from: '2026-11',
    });
  const unpriced = async () => {
    const notices = (await api.ok('GET', '/v2/notices')).body.results.filter(
      ({ code }: Json) => code === 'unpriced-usage',
    );
    const rows = (await api.ok('GET', `/v2/unpriced?${THAT_DAY}`)).body.results;
    return [notices.map(({ count }: Json) => count), rows.map(({ points }: Json) => points)];
  };

  await site.rate(hour(2));
  expect(await unpriced()).toEqual([[4], [4]]);
  await price('type: usage, where: {flavor: small}');
  expect(await unpriced()).toEqual([[2], [2]]);
  await site.rate(hour(3));
  expect(await unpriced()).toEqual([[3], [3]]);
  await price('type: usage');
  await site.rate(hour(4));
  expect(await unpriced()).toEqual([[], []]);
  expect((await api.ok('GET', '/v2/statements/2026-11/a')).body.total).toBe(16);
  const { stdout } = await site.run(['doctor', '--json']);
  expect(stdout).toContain('sampled points have a price');
  expect(stdout).not.toMatch(/unpriced-usage|zero-bill/);

  await price('type: other');
  expect(await unpriced()).toEqual([[8], [8]]);
});
