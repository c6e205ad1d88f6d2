// The command as a person at a terminal meets it. test/servers/package.spec.ts goes from init to a closed statement.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { IN_TERMINAL, testSites } from '../support/margay';
import { Newcomer } from '../support/newcomer';
import { scratchFolders } from '../support/scratch';

const scratch = scratchFolders();
const newSite = testSites();

describe('margay init', () => {
  it.each(['file', 'prometheus', 'kubernetes', 'openstack', 'slurm'])(
    'writes a site for %s that needs no flag and gives no warning',
    async (source) => {
      const user = new Newcomer(scratch());
      await user.ok('init', '--source', source);
      const { stdout, stderr } = await user.run('config', 'check', '--json');
      expect(JSON.parse(stdout)).toMatchObject({ valid: true, warnings: [] });
      expect(stderr).toBe(`margay: using ${join(user.folder, 'margay.conf')}\n`);
    },
  );

  it.each([
    [{ 'rates.yml': 'mine' }, [], 'has rates.yml already'],
    [{ 'export-jobs.sh': 'mine' }, ['--source', 'slurm'], 'has export-jobs.sh already'],
    [{ 'usage.csv': 'mine' }, [], 'No columns were found'],
    [{ notes: 'mine' }, ['--source', 'kubernetes', '--option', 'timeout=soon'], 'Nothing was written'],
  ])('leaves a folder with %j as it was', async (files, args, reason) => {
    const user = new Newcomer(scratch(files));
    expect(await user.run('init', ...args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(reason),
    });
    const left = readdirSync(user.folder).map((name) => [
      name,
      readFileSync(join(user.folder, name), 'utf8'),
    ]);
    expect(Object.fromEntries(left)).toEqual(files);
  });
});

describe('a site whose months begin in Zurich', () => {
  const site = newSite(
    {
      collect: { first_period: '2021-02-28T22:00:00Z' },
      billing: { timezone: 'Europe/Zurich', currency: 'CHF', hourly_types: 'server' },
      collector_file: { path: 'usage.csv' },
      fetcher_file: { path: 'usage.csv', name_column: 'title' },
      api: { port: 1 },
    },
    {
      'metrics.yml': 'metrics: {server: {unit: server, metadata: [flavor]}, traffic: {unit: GiB}}',
      'rates.yml': 'version: 1\nservices: {server: [{flat: 1.255}], traffic: [{flat: 0.001}]}',
      'usage.csv': [
        'time,metric,value,project_id,title,flavor',
        '2021-02-28T22:30:00Z,server,7,a1,Physics,small',
        '2021-02-28T23:30:00Z,server,2,a1,Physics,small',
        '2021-02-28T23:30:00Z,traffic,3,a1,Physics,\n',
      ].join('\n'),
    },
  );
  const inTerminal = new Newcomer(site.folder, { launcher: IN_TERMINAL });
  const piped = new Newcomer(site.folder);
  const MARCH = ['--month', '2021-03'];

  beforeAll(async () => {
    await piped.ok('rates', 'apply', 'rates.yml', '--from', '2021-02', '--force');
    await piped.ok('processor', '--once', '--until', '2021-04-01');
  });

  it('gives a terminal names, units, the currency and a total', async () => {
    const lines = (await inTerminal.ok('summary', ...MARCH, '-g', 'project_id,type')).split('\r\n');
    expect(lines.slice(1, 7)).toEqual([
      'Rated charges from 2021-02-28 23:00 until 2021-03-31 22:00 (UTC)',
      '',
      'project_id    type     quantity  unit            CHF',
      'Physics (a1)  server          2  server-hours   2.51',
      'Physics (a1)  traffic         3  GiB           <0.01',
      'Total                                           2.51',
    ]);
    expect(await inTerminal.ok('summary', ...MARCH, '-g', 'project_id')).toMatch(
      /^Physics \(a1\) +2\.51\r$/m,
    );
  });

  it('gives a pipe the exact figures', async () => {
    expect(await piped.ok('summary', ...MARCH)).toBe(
      'begin                 end                   qty   rate\n2021-02-28T23:00:00Z  2021-03-31T22:00:00Z    5  2.513\n',
    );
  });

  it('suggests what a misspelt label, value, type or scope may mean', async () => {
    const slips = '-g project --filter flavor:smal --filter type:sever --scope Physiks --scope A1 --json';
    const { stdout, stderr } = await piped.run('summary', ...MARCH, ...slips.split(' '));
    expect(JSON.parse(stdout)).toEqual([]);
    const meant = [...stderr.matchAll(/Did you mean '(.*?)'/g)].map(([, name]) => name);
    expect(meant).toEqual(['project_id', 'small', 'server', 'a1', 'a1']);
    expect((await piped.run('statement', 'show', 'A1', ...MARCH)).stderr).toContain("Did you mean 'a1'?");
  });

  it("takes the statement's month in every window", async () => {
    expect(await piped.ok('audit', ...MARCH)).toContain('Compared 743 periods');
    const { stderr } = await piped.run(
      'reprocess',
      '--all',
      '--stored',
      '--dry-run',
      '--reason',
      'x',
      ...MARCH,
    );
    expect(stderr).toContain('2 points charged at 2.513');
    expect((await piped.run('export', ...MARCH, '--end', '2021-03-02')).stderr).toContain(
      'cannot be used with',
    );
  });

  it('serves on the port that is asked for, with plain logs on a terminal', async () => {
    const server = inTerminal.start('serve', '--port', '0');
    await server.printed(/\d\d:\d\d:\d\d processor started/);
    expect(server.stdout).toMatch(/listening on http:\/\/127\.0\.0\.1:\d{4,5}\r/);
    expect(server.stdout).not.toContain('{"level"');
    await server.kill();
  });
});
