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
