import { formatTime } from '@margay/sdk';
import { encode } from 'iconv-lite';
import { withApi } from '../support/golden-bill';
import { testSites } from '../support/margay';

const makeSite = testSites();
const fromFile = (path: string) => ({ collector_file: { path }, fetcher_file: { path } });

test('a faulty sheet is named with its line and bills nothing, and is billed once it is mended', async () => {
  const sheet = (value: string) =>
    encode(
      `November\r\n\r\nTime;Metric;Value;Project ID;ID\r\n02.11.2026 00:30;usage;${value};größe;vm\r\n`,
      'utf-16',
    );
  const site = makeSite(fromFile('usage.csv'), { 'usage.csv': sheet('1,234') });
  expect(await site.run(['processor', '--once', '--until', '2026-11-03'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(
      "usage.csv, line 4: the value '1,234' may be 1234 or 1.234; set decimal_mark",
    ),
  });
  await site.write({ 'usage.csv': sheet('1.234,5') }).rate('2026-11-03');
  expect(await withApi(site, {}, (api) => api.points())).toMatchObject([
    { begin: '2026-11-02T00:00:00Z', qty: '1234.5', groupby: { project_id: 'größe', id: 'vm' } },
  ]);
});

test('rating goes as far as the last write of the file, and waits there', async () => {
  const today = Math.floor(Date.now() / 86_400_000) * 86_400;
  const times = [today - 7200, today - 3600].map(formatTime);
  const site = makeSite(
    { collect: { first_period: times[0] }, collector_file: { wait_for_updates: true } },
    {
      'usage.jsonl': times
        .map((time) => JSON.stringify({ time, metric: 'usage', value: 1, project_id: 'a' }))
        .join('\n'),
      'later.js': 'const { now } = Date; Date.now = () => now() + 3 * 86_400_000;',
    },
  );
  const outcome = await site.run(['processor', '--once', '--json'], { NODE_OPTIONS: '--require ./later.js' });
  expect(outcome.code).toBe(1);
  expect(JSON.parse(outcome.stdout)).toMatchObject({
    points: 2,
    problems: [{ scope_id: 'a', error: expect.stringContaining('waits for newer usage') }],
  });
});
