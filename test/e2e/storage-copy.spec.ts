import { testSites, type TestSite } from '../support/margay';

const makeSite = testSites();
const TO_OTHER = ['storage', 'copy', '--to-config-file', 'other.conf'];
const row = (time: string, project_id: string, value: string) =>
  `${JSON.stringify({ time, metric: 'usage', project_id, id: 'v', value })}\n`;

let site: TestSite;

beforeAll(async () => {
  const usage =
    row('2026-10-31T23:30:00Z', 'a', '0.1') +
    row('2026-11-01T00:30:00Z', 'a', '0.2') +
    row('2026-11-01T00:30:00Z', 'b', '3');
  site = makeSite(
    { collect: { first_period: '2026-10-31T23:00:00Z' } },
    { 'usage.jsonl': usage, 'other.conf': '[DEFAULT]\nstate_path = other\n' },
  );
  await site.rate('2026-11-01T01:00:00Z');
});

it('copies a part, shows what is missing, and then copies only that', async () => {
  const first = await site.ok([...TO_OTHER, '--end', '2026-11-01']);
  expect(first.stderr).toContain('1 of 1 points, up to 2026-10-31T23:00:00Z');
  expect(first.stdout).toMatch(/Copied 1 points[^]*2026-10 +1 +1 +0 +true[^]*the same totals/);

  const compared = await site.run([...TO_OTHER, '--compare-only']);
  expect(compared.code).toBe(1);
  expect(compared.stdout).toMatch(/2026-11 +b +usage +1 +0 +3 +0 [^]*The totals differ/);

  expect(JSON.parse((await site.ok([...TO_OTHER, '--json'])).stdout)).toEqual({
    copied: 2,
    equal: true,
    months: [
      { month: '2026-10', scopes: 1, points: 1, price: 0, equal: true },
      { month: '2026-11', scopes: 2, points: 2, price: 0, equal: true },
    ],
    differences: [],
  });
});

it.each([
  [[], 'name the target with --to'],
  [['--to', 'sql'], 'the same sql store'],
  [['--to', 'influx'], 'influxdb'],
  [['--to', 'influxdb', '--begin', '2026-11-02', '--end', '2026-11-01'], '--end must come after --begin'],
])('refuses %j', async (options, message) => {
  const { code, stderr } = await site.run(['storage', 'copy', ...options]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
