import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  BEGIN,
  brief,
  fileSource,
  hours,
  hoursOf,
  type MetricSpec,
} from '../../../../test/support/in-process/file-source';
import { scratchFolders, writeFiles } from '../../../../test/support/scratch';

const folder = scratchFolders();
const csv = (...rows: string[]) => ['time,metric,value,project_id,id', ...rows, ''].join('\n');
const at = (hour: number, rest = 'cpu,1,a,vm') => `${BEGIN + hour * 3600},${rest}`;

describe('every entry of the folder is read or named', () => {
  const files = {
    'a.csv': csv(at(1, 'cpu,1,a,vm')),
    'e.csv.gz': gzipSync(csv(at(2, 'cpu,20,a,vm'))),
    '2026-11/d.csv': csv(at(3, 'cpu,300,a,vm')),
    'c.txt': csv(at(4, 'cpu,4000,a,vm')),
    '.c.csv.part': 'half',
  };

  test.each([
    [{}, '21', ['skipped-file 1 c.txt', 'skipped-file 1 2026-11']],
    [{ recursive: true }, '321', ['skipped-file 1 c.txt']],
    [{ recursive: true, include: '*.csv, *.txt' }, '4321', []],
    [{ exclude: '2026-*, *.txt' }, '21', []],
  ])('with %j', async (options, expected, doubted) => {
    const { total, doubts } = fileSource(folder(files), options);
    expect([await total('cpu'), (await doubts('cpu')).map(brief)]).toEqual([expected, doubted]);
  });

  test('links add nothing, and lead in no circle', async () => {
    const path = folder({ 'a.csv': files['a.csv'] });
    symlinkSync('a.csv', join(path, 'latest.csv'));
    symlinkSync('.', join(path, 'again'));
    expect(await fileSource(path, { recursive: true }).total({ name: 'cpu', kind: 'amount' })).toBe('1');
  });
});

test.each([
  ['healthy rows', [at(1), at(2), at(30)], []],
  ['rows before the first period', [at(1), at(-2), at(-1)], ['rows-before-start 2 u.csv:3']],
  ['an unknown metric', [at(1), at(1, 'gpu,1,a,vm'), at(2, 'gpu,1,a,vm')], ['undefined-metric 2 u.csv:3']],
  ['an ignored metric', [at(1), at(1, 'disk.io,1,a,vm')], []],
  ['no row of the metric', [at(1, 'disk.io,1,a,vm')], ['unknown-metric']],
  ['a slip in the year', [at(1), at(2), '2062-11-02,cpu,1,a,vm'], ['stray-date 1 u.csv:4']],
])('the doubts about %s', async (_, rows, expected) => {
  const { doubts } = fileSource(folder({ 'u.csv': csv(...rows) }), { ignore_metrics: 'disk.*' });
  expect((await doubts('cpu')).map(brief)).toEqual(expected);
});

describe('changes', () => {
  const month = [at(1), at(5), at(25)];

  /** The hours and scopes that are named after `change`. */
  async function changedBy(
    change: (path: string) => void,
    metrics: MetricSpec[] = ['cpu'],
    before = metrics,
  ) {
    const path = folder({ 'a.csv': csv(...month), 'b.csv': csv(at(9, 'cpu,1,b,vm'), at(11, 'gpu,1,b,vm')) });
    const source = fileSource(path);
    const first = await source.changes(undefined, ...before);
    expect(first.changes).toHaveLength(3);
    change(path);
    const { changes, bookmark } = await source.changes(first.bookmark, ...metrics);
    expect((await source.changes(bookmark, ...metrics)).changes).toEqual([]);
    return changes.map(({ window, scopeIds }) => [...hoursOf(window).map(Math.floor), ...scopeIds].join(' '));
  }
  const writing = (files) => (path: string) => writeFiles(path, files);

  test('a new file names the time and the scopes of its rows', async () => {
    expect(await changedBy(writing({ 'c.csv': csv(at(3, 'cpu,1,c,vm')) }))).toEqual(['3 3 c']);
  });

  test('a file that is extended or corrected names only that day', async () => {
    expect(await changedBy(writing({ 'a.csv': csv(...month, at(27)) }))).toEqual(['25 27 a']);
    expect(await changedBy(writing({ 'a.csv': csv(at(1), at(5, 'cpu,10,a,vm'), at(25)) }))).toEqual([
      '1 5 a',
    ]);
  });

  test('removing, renaming or compressing a file names nothing', async () => {
    expect(await changedBy((path) => rmSync(join(path, 'a.csv')))).toEqual([]);
    expect(await changedBy((path) => renameSync(join(path, 'a.csv'), join(path, 'z.csv')))).toEqual([]);
    const compress = (path: string) => {
      writeFiles(path, { 'a.csv.gz': gzipSync(csv(...month)) });
      rmSync(join(path, 'a.csv'));
    };
    expect(await changedBy(compress)).toEqual([]);
  });

  test('a reading names the time that it holds', async () => {
    const late = writing({ 'c.csv': csv(at(3)) });
    expect(await changedBy(late, [{ name: 'cpu', duration: '4h' }])).toEqual(['3 7 a']);
  });

  test('defining a metric whose rows were unread names them', async () => {
    expect(await changedBy(() => {}, ['cpu', 'gpu'], ['cpu'])).toEqual(['11 11 b']);
  });
});

describe('vouching', () => {
  // A file's time of change cannot be set, so the rows that say how far it reaches lie in the future.
  const ahead = Math.ceil((Date.now() / 1000 - BEGIN) / 86_400 + 2) * 24;
  const periods = hours(ahead, ahead + 4);
  const open = (files) => fileSource(folder(files), { wait_for_updates: true });
  const gapsOf = async (files, metric: string) => {
    const testimony = await open(files).vouch(metric, periods);
    return (
      testimony.witnessed &&
      testimony.gaps.map((gap) => [brief(gap), ...hoursOf(gap.window), ...gap.scopeIds])
    );
  };

  test('a fresh file does not vouch for one that has stopped', async () => {
    const files = { 'cpu.csv': csv(at(ahead + 3)), 'gpu.csv': csv(at(ahead + 1, 'gpu,1,b,vm')) };
    expect(await gapsOf(files, 'cpu')).toEqual([]);
    expect(await gapsOf(files, 'gpu')).toEqual([['stale-file gpu.csv', ahead + 2, ahead + 4, 'b']]);
  });

  test('a file is continued by one of a later date in its name', async () => {
    const files = {
      'u-2026-11-01.csv': csv(at(1, 'cpu,1,b,vm')),
      'u-2026-11-02.csv': csv(at(ahead + 3)),
      'x.csv': csv(),
    };
    expect(await gapsOf(files, 'cpu')).toEqual([]);
  });

  test('a stray date does not vouch for the time up to it', async () => {
    const { total } = open({ 'u.csv': csv(at(1), at(ahead + 24 * 365)) });
    await expect(total('cpu', periods)).rejects.toThrow('waits for newer usage');
  });
});
