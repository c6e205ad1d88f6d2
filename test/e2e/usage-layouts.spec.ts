import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@margay/sdk';
import { testSites, type TestSite } from '../support/margay';

const makeSite = testSites();
const NOVEMBER = ['--begin', '2026-11-01', '--end', '2026-12-01'];

async function pointsOf(site: TestSite) {
  const { stdout } = await site.ok(['export', '--format', 'jsonl', ...NOVEMBER]);
  // The amounts stay text, so that every digit is compared.
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line.replace(/"(qty|price)":([^,]+)/g, '"$1":"$2"')));
}

describe('the site in config/slurm', () => {
  const site = makeSite();
  beforeAll(async () => {
    cpSync(join(__dirname, '../../config/slurm'), site.folder, {
      recursive: true,
      filter: (path) => !path.endsWith('state'),
    });
    await site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force']);
    await site.ok(['processor', '--once', '--strict', '--until', '2026-11-04']);
  });

  test('bills each job for the hours that it held its CPUs, memory and GPUs', async () => {
    const totals = {};
    for (const {
      groupby: { id },
      price,
    } of await pointsOf(site))
      totals[id] = new Decimal(price).plus(totals[id] ?? 0);
    const expected = {
      '101': 3 * (4 * 0.02 + 8 * 0.002),
      '102': 2.5 * (8 * 0.03 + 64 * 0.002 + 2 * 0.9),
      '103_1': 0.25 * (2 * 0.02 + 0.5 * 0.002),
      '104': 6 * (16 * 0.02 + 32 * 0.002),
    };
    const rounded = (amounts: object) =>
      Object.entries(amounts)
        .map(([id, amount]) => `${id} ${amount.toFixed(12)}`)
        .sort();
    expect(rounded(totals)).toEqual(rounded(expected));
  });

  test('gives the same quantities when its FOCUS export is read back', async () => {
    const { stdout } = await site.ok(['export', '--format', 'focus', ...NOVEMBER]);
    const labels = '{unit: unit, groupby: [id, user], metadata: [partition]}';
    const copy = makeSite(
      { collector_file: { path: 'focus.csv', layout: 'focus' }, fetcher_file: { path: undefined } },
      { 'focus.csv': stdout, 'metrics.yml': `metrics: {cpu: ${labels}, memory: ${labels}, gpu: ${labels}}` },
    );
    await copy.rate('2026-11-04');
    const quantities = async (of: TestSite) =>
      (await pointsOf(of))
        .map(({ begin, scope_id, type, qty, groupby, metadata }) =>
          [begin, scope_id, type, groupby.id, groupby.user, metadata.partition, qty].join(),
        )
        .sort();
    const original = await quantities(site);
    expect(original).toHaveLength(4 * 2 + 3 * 3 + 2 + 6 * 2);
    expect(await quantities(copy)).toEqual(original);
  });
});

test('daily readings that say how long they hold cost their days', async () => {
  const site = makeSite(
    { collector_file: { path: 'u.csv' }, fetcher_file: { path: undefined } },
    {
      'u.csv':
        'start,duration,metric,value,project_id,id\n2026-11-02,1d,usage,100,a,disk\n2026-11-03,1d,usage,100,a,disk\n',
      'rates.yml': 'version: 1\nservices: {usage: [{per: day, flat: 0.24}]}',
    },
  );
  await site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force']);
  await site.ok(['processor', '--once', '--strict', '--until', '2026-11-05']);
  expect(Decimal.sum(...(await pointsOf(site)).map(({ price }) => price)).toFixed()).toBe('48');
});
