import { eventually, testSites } from '../support/margay';

const newSite = testSites();

const sample = (hour: number, project_id: string, value: string, id = 'vm') =>
  `${JSON.stringify({ time: `2026-11-02T0${hour}:30:00Z`, metric: 'usage', project_id, id, flavor: 'small', value })}\n`;
const USAGE = [0, 1, 2].flatMap((hour) => [sample(hour, 'a', '1'), sample(hour, 'b', '2')]).join('');
const END = '2026-11-02T03:00:00Z';

describe('margay processor', () => {
  it('bills each period once, however often it runs', async () => {
    const site = newSite({}, { 'usage.jsonl': USAGE });
    const api = await site.api();
    await api.priceFlat({ usage: '0.1' });

    expect((await site.rate('2026-11-02T01:59:59Z')).stdout).toBe('Rated 2 points.\n');
    const runs = await Promise.all([site.rate(END), site.rate(END)]);
    expect(runs.reduce((sum, { stdout }) => sum + Number(/\d+/.exec(stdout)), 0)).toBe(4);

    const { results } = (
      await api.ok('GET', '/v2/summary?begin=2026-11-01&end=2026-12-01&groupby=project_id')
    ).exact;
    expect(results.map((row: string[]) => row.slice(2))).toEqual([
      ['3', '0.3', 'a'],
      ['6', '0.6', 'b'],
    ]);
  });

  it('keeps rating under `serve`, and stops cleanly on SIGTERM', async () => {
    const site = newSite({ collect: { period: 86400 } }, { 'usage.jsonl': USAGE });
    const api = await site.api('serve');
    await eventually(async () => (await api.points()).length === 2);

    const { code, stderr } = await api.process.stop();
    expect(code).toBe(0);
    const logs = stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(logs).toContainEqual(expect.objectContaining({ level: 'info', msg: 'processor stopped' }));
  });
});
