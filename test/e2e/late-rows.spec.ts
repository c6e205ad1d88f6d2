import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { testSites, type TestSite } from '../support/margay';
import type { Files } from '../support/scratch';

const makeSite = testSites();
const HEADER = 'time,metric,project_id,id,value\n';

async function newSite(files: Files, options = {}, metric = 'usage', extraArgs = '{}') {
  const site = makeSite(
    { collector_file: { path: 'in', ...options }, fetcher_file: { path: undefined } },
    {
      ...files,
      'metrics.yml': `metrics: {${metric}: {unit: unit, groupby: [id], extra_args: ${extraArgs}}}`,
      'rates.yml': `version: 1\nservices: {${metric}: [{flat: 1}]}`,
    },
  );
  await site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force']);
  return site;
}

/** The total after another run, and the open notices. */
async function billOf(site: TestSite) {
  await site.rate('2026-11-04');
  const [points, notices] = await Promise.all([
    site.ok(['export', '--format', 'jsonl', '--begin', '2026-11-01', '--end', '2026-12-01']),
    site.ok(['notice', 'list', '--json']),
  ]);
  const prices = points.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).price);
  return [
    prices.reduce((sum, price) => sum + price),
    ...JSON.parse(notices.stdout)
      .map(({ code, count }) => `${code} ${count}`)
      .sort(),
  ];
}

test('a file that was cut inside its last cell is billed whole once it is completed', async () => {
  const whole = `${HEADER}2026-11-02 09:00,usage,a,vm,1000\n`;
  const site = await newSite({ 'in/u.csv': whole.slice(0, -3) });
  expect(await billOf(site)).toEqual([10]);
  expect(await billOf(site.write({ 'in/u.csv': whole }))).toEqual([1000]);
});

test('late rows are billed, the others are counted, and an archived file stays billed', async () => {
  const site = await newSite({ 'in/a.csv': `${HEADER}2026-11-02 09:00,usage,a,vm,1\n` });
  await site.rate('2026-11-04');
  const late = [
    '2026-11-02 11:00,usage,a,vm,20',
    '2026-11-02 11:00,usage,new,vm,300',
    '2026-11-01 09:00,usage,a,vm,7',
    '2026-11-02 11:00,gpu,a,vm,7',
    '2026-11-02 12:00,gpu,a,vm,7',
  ];
  site.write({ 'in/b.csv': `${HEADER}${late.join('\n')}\n`, 'in/c.txt': 'notes' });
  expect(await billOf(site)).toEqual([321, 'rows-before-start 1', 'skipped-file 1', 'undefined-metric 2']);
  for (const name of ['b.csv', 'c.txt']) rmSync(join(site.folder, 'in', name));
  expect(await billOf(site)).toEqual([321]);
});

describe('a period whose file was archived', () => {
  const old = `${HEADER}2026-11-02 09:00,usage,a,vm,3\n`;
  const month = ['--begin', '2026-11-01', '--end', '2026-12-01'];

  async function archivedBeside(files: Files) {
    const site = await newSite({ 'in/old.csv': old, ...files }, {}, 'usage', '{kind: amount}');
    await site.rate('2026-11-04');
    rmSync(join(site.folder, 'in/old.csv'));
    return site;
  }

  test('is held by a notice when a greater sum comes late, and is right once the file is back', async () => {
    const site = await archivedBeside({});
    site.write({ 'in/late.csv': `${HEADER}2026-11-02 09:30,usage,a,vm,5\n` });
    await site.rate('2026-11-04');
    expect(await billOf(site)).toEqual([5, 'archived-file null']);
    expect(JSON.parse((await site.ok(['notice', 'list', '--json'])).stdout)).toMatchObject([
      {
        message: expect.stringContaining('old.csv'),
        begin: '2026-11-02T09:00:00Z',
        end: '2026-11-02T10:00:00Z',
      },
    ]);
    expect(await billOf(site.write({ 'in/back.csv': old }))).toEqual([8]);
  });

  test('is not lowered by an audit, and by a task only with a notice', async () => {
    const site = await archivedBeside({ 'in/rest.csv': `${HEADER}2026-11-02 09:30,usage,a,vm,5\n` });
    const audit = await site.run(['audit', ...month, '--fix', '--json']);
    expect(JSON.parse(audit.stdout)).toMatchObject({ differences: [{ kind: 'gone' }], scheduled_periods: 0 });
    expect(await billOf(site)).toEqual([8]);
    await site.ok(['reprocess', 'a', '--from', '2026-11-02', '--to', '2026-11-03', '--reason', 'test']);
    expect(await billOf(site)).toEqual([5, 'archived-file null']);
    expect(await billOf(site.write({ 'in/old.csv': old }))).toEqual([8]);
  });
});

test('a running job is billed as far as it is known, and the rest with the next export', async () => {
  const jobs = (end: string, seconds: number) =>
    `JobID|Account|Start|End|ElapsedRaw|AllocCPUS\n102|chem|2026-11-02T10:00:00|${end}|${seconds}|4\n`;
  const site = await newSite(
    { 'in/2026-11-02.txt': jobs('Unknown', 5400) },
    { layout: 'sacct' },
    'AllocCPUS',
  );
  expect(await billOf(site)).toEqual([6]);
  expect(await billOf(site.write({ 'in/2026-11-03.txt': jobs('2026-11-03T10:00:00', 86_400) }))).toEqual([
    96,
  ]);
});

test('the probes of the API read no usage', async () => {
  // Whoever reads this file finds it faulty.
  const site = makeSite({}, { 'usage.jsonl': 'not JSON\n' });
  const api = await site.api();
  const replies = await Promise.all(
    ['/metrics', '/health/ready'].map(async (path) => (await fetch(api.url + path)).text()),
  );
  await api.process.stop();
  expect(replies[0]).toMatch(/^margay_\w+\{[^}]*collector[^}]*\} 1$/m);
  expect(replies.join()).not.toContain('JSON object');
});
