import { testSites } from '../support/margay';
import { STORES } from '../support/operator/operator';
import { actionsSuite } from '../support/operator/suite';

describe.each(['sql', 'a store of SDK 1.0'])('on %s', (name) => actionsSuite(STORES[name]));

describe('the commands', () => {
  const newSite = testSites();
  const rows = (...hours: string[]) =>
    hours
      .map(
        (hour) =>
          `{"time":"2024-03-04T${hour}:30:00Z","metric":"usage","project_id":"a","id":"vm","value":2}\n`,
      )
      .join('');

  it('say what is at stake, and change nothing in a dry run', async () => {
    const site = newSite(
      { collect: { first_period: '2024-03-04' } },
      { 'usage.jsonl': rows('00', '01'), 'card.yml': 'version: 1\nservices: {usage: [{flat: 1.5}]}' },
    );
    const apply = ['rates', 'apply', 'card.yml', '--from', '2024-03-04', '--force'];
    await site.ok(apply);
    await site.rate('2024-03-04T02:00');
    site.write({ 'usage.jsonl': rows('01') });

    const reset = await site.ok(['scope', 'reset', 'a', '--to', '2024-03-04', '--dry-run', '--json']);
    expect(reset.stderr).toMatch(
      /At stake: 2 points charged at 6\.\nWarning: The source no longer has the usage of 'usage'/,
    );
    expect(JSON.parse(reset.stdout)).toMatchObject({
      scopes: 1,
      at_stake: { points: 2, price: 6, pushed_points: 0 },
    });
    const hour = ['--from', '2024-03-04T01:00', '--to', '2024-03-04T01:00'];
    expect(await site.ok(['reprocess', 'a', ...hour, '--reason', 'r', '--dry-run'])).toMatchObject({
      stderr: 'At stake: 1 point charged at 3.\n',
      stdout: expect.stringContaining('Nothing was changed'),
    });

    expect(JSON.parse((await site.ok(['scope', 'list', '--json'])).stdout)).toMatchObject([
      { pending_reset: null },
    ]);
    // A pending task would make this overlap.
    expect((await site.ok([...apply, '--reprocess'])).stderr).toContain(
      'At stake in re-rating: 2 points charged at 6.',
    );
  });
});

describe('without first_period', () => {
  const newSite = testSites();
  const row = (project_id: string, day: string) =>
    `{"time":"2024-${day}T09:00:00Z","metric":"usage","project_id":"${project_id}","id":"vm","value":1}\n`;

  it("bills a new customer from last month's file, and tells of one that had already started", async () => {
    const site = newSite({ collect: { first_period: undefined, period: 86_400 } });
    const runOn = async (day: string, ...args: string[]) => {
      site.write({
        'clock.js': `const { now } = Date, shift = Date.parse('2024-${day}') - now(); Date.now = () => now() + shift;`,
      });
      return JSON.parse(
        (await site.ok([...args, '--json'], { NODE_OPTIONS: '--require ./clock.js' })).stdout,
      );
    };
    const rate = async (day: string, ...rows: string[]) => {
      site.write({ 'usage.jsonl': rows.join('') });
      const { points, notices } = await runOn(day, 'processor', '--once');
      return [points, notices.filter(({ code }) => code === 'usage-before-scope').length];
    };
    const known = [row('old', '11-02'), row('early', '12-02')];
    expect(await rate('11-10', known[0])).toEqual([1, 0]);
    expect(await rate('12-04', known[0])).toEqual([0, 0]);
    expect(await rate('12-05', ...known)).toEqual([1, 0]);

    const all = [...known, row('new', '11-20'), row('early', '11-25')];
    expect(await rate('12-06', ...all)).toEqual([1, 1]);
    await runOn(
      '12-06',
      'reprocess',
      'early',
      '--keep-pushed',
      '--from',
      '2024-11-01',
      '--to',
      '2024-11-30',
      '--reason',
      'late',
    );
    expect((await rate('12-06', ...all))[0]).toBe(1);
    expect(await rate('12-06', ...all)).toEqual([0, 0]);
  });
});
