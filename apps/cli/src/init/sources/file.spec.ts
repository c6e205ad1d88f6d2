import { join } from 'node:path';
import { scratchFolders } from '../../../../../test/support/scratch';
import { proposeFromFiles } from './file';

const scratch = scratchFolders();

async function propose(lines: string[], inquiry = {}) {
  const place = join(scratch({ usage: `${lines.join('\n')}\n` }), 'usage');
  const proposal = await proposeFromFiles({
    place,
    options: {},
    signal: new AbortController().signal,
    ...inquiry,
  });
  const metrics = Object.fromEntries(proposal.metrics.map(({ name, definition }) => [name, definition]));
  return { ...proposal, metrics, options: proposal.sections.collector_file };
}

it('reads a sheet with a column for each metric, and tells amounts from daily levels', async () => {
  const sheet = ['Date,Team,Pages,Disk GB', '2026-11-02,lab,10,500', '2026-11-03,lab,20,500'];
  expect(await propose(sheet)).toMatchObject({
    scopeKey: 'team',
    scopes: ['lab'],
    window: { begin: Date.UTC(2026, 10) / 1000 },
    options: { time_column: 'Date', value_columns: 'Pages, Disk GB' },
    metrics: {
      Pages: { unit: 'page', extra_args: { kind: 'amount' } },
      'Disk GB': { unit: 'GB', extra_args: { kind: 'level', duration: 86_400 } },
    },
  });
});

it('overlooks no column for a blank or a slip in its first row', async () => {
  const sheet = (first: string, rest = '5') => [
    'Date,Cost Centre,Pages,Scans',
    ...[first, rest, rest].map((cell, day) => `2026-11-1${day},4711,10,${cell}`),
  ];
  expect(await propose(sheet(''))).toMatchObject({
    scopes: ['4711'],
    options: { value_columns: 'Pages, Scans' },
  });
  await expect(propose(sheet('#REF!'))).rejects.toThrow(/line 2: .*#REF!/);
  expect((await propose(sheet('5 pcs', '7 pcs'))).remarks).toContain(
    'These columns hold figures, and are not billed: scans.',
  );
});

it('groups readings by what tells resources apart, and never by what changes with each reading', async () => {
  const rows = ['09:00', '09:30'].flatMap((time, round) =>
    [1, 2].map((slot) => `2026-11-02T${time}Z,memory_bytes,8,lab,${slot},r${round}${slot},0.${round}`),
  );
  const { metrics } = await propose(['time,metric,value,project_id,slot,row_id,load', ...rows]);
  expect(metrics.memory_bytes).toMatchObject({ unit: 'GiB', groupby: ['slot'], metadata: [] });
});

it("knows Slurm's output, and proposes only what its jobs held", async () => {
  const { scopeKey, options, metrics } = await propose([
    'JobID|Account|User|Start|End|AllocCPUS|AllocTRES',
    '1|chem|ada|2026-11-02T09:00:00|2026-11-02T10:00:00|4|cpu=4,mem=8G',
  ]);
  expect([scopeKey, options.layout, Object.keys(metrics)]).toEqual([
    'account',
    'sacct',
    ['AllocCPUS', 'AllocTRES.mem'],
  ]);
  expect(metrics.AllocCPUS).toMatchObject({ groupby: ['id', 'user'], metadata: [] });
});

it('reads a folder of files with other names, but not the one that the site is in', async () => {
  const place = scratch({ 'a.txt': 'time,metric,value,tenant\n2026-11-02,pages,1,lab\n' });
  expect(await propose([], { place })).toMatchObject({ scopes: ['lab'], options: { include: '*.txt' } });
  await expect(propose([], { place: '.' })).rejects.toThrow('a folder of its own');
});

it("bills OpenCost's costs once", async () => {
  const header = 'Date,Namespace,Pod,CPUCoreUsageAverage,CPUCost,RAMCost,TotalCost';
  const { metrics } = await propose([header, '2026-11-02,shop,web,0.5,1,2,3']);
  expect(Object.keys(metrics)).toEqual(['CPUCost', 'RAMCost']);
});

it('asks where it cannot tell, and takes the answer', async () => {
  const sheet = ['Date,Lab,Pages', '02/11/2026,a,1'];
  await expect(propose(sheet)).rejects.toThrow(/date_order[^]*--option/);
  const options = { date_order: 'day-first' };
  await expect(propose(sheet, { options })).rejects.toThrow('Choose one with --scope-key: Lab');
  await expect(propose(sheet, { options: { date_ordr: '' } })).rejects.toThrow('did you mean date_order?');
  expect(await propose(sheet, { options, scopeKey: 'Lab' })).toMatchObject({
    scopeKey: 'lab',
    scopes: ['a'],
    options,
  });
});
