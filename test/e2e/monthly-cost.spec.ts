import { formatTime, parseTime } from '@margay/sdk';
import { testSites } from '../support/margay';

const newSite = testSites();

it("charges a card's cost for a month once in each billing month, whatever its length", async () => {
  const [begin, end] = ['2026-01-31T23:00:00Z', '2026-03-31T22:00:00Z'];
  const hours = Array.from({ length: 672 + 743 }, (_, hour) => formatTime(parseTime(begin) + hour * 3600));
  const site = newSite(
    { billing: { timezone: 'Europe/Zurich', digits: 12 }, collect: { first_period: begin } },
    {
      'usage.jsonl': hours
        .map((time) => `${JSON.stringify({ time, metric: 'usage', value: 2, project_id: 'a', id: 'vm' })}\n`)
        .join(''),
      'rates.yml': 'version: 1\nservices: {usage: [{flat: 10, per: month}]}\n',
    },
  );
  await site.ok(['rates', 'apply', 'rates.yml', '--from', begin, '--force']);
  await site.rate(end);
  const api = await site.api();
  for (const month of ['2026-02', '2026-03'])
    expect((await api.ok('GET', `/v2/statements/${month}/a`)).exact.total).toBe('20');
  const { card } = (await api.ok('GET', '/v2/rates')).body;
  expect(card).toContain('per: month');
  const draft = { card: card.replace('flat: 10', 'flat: 20'), begin, end };
  expect((await api.ok('POST', '/v2/rates/simulate', draft)).body.new).toBeCloseTo(80, 12);
});
