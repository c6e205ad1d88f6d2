import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { stringify } from 'csv-stringify/sync';
import { encode } from 'iconv-lite';
import { BEGIN, brief, fileSource, hours } from '../../../test/support/in-process/file-source';
import { scratchFolders, type Files } from '../../../test/support/scratch';

const folder = scratchFolders();
const lines = (...texts: string[]) => `${texts.join('\n')}\n`;
const cells = (...rows: string[]) => rows.map((row) => row.split('|'));

/** Each file was written at that hour. */
function written(files: Files, at: Record<string, number>): string {
  const path = folder(files);
  for (const [name, hour] of Object.entries(at)) utimesSync(join(path, name), BEGIN, BEGIN + hour * 3600);
  return path;
}

describe('sacct', () => {
  const HEADER = 'JobID|Account|Partition|Start|End|AllocCPUS|State';
  const DONE = '101|chem|cpu|2026-11-02T09:05:00|2026-11-02T12:05:00|4|COMPLETED';
  const RUNNING = '102|chem|cpu|2026-11-02T10:00:00|Unknown|4|RUNNING';
  const open = (files: Files, at = {}) => fileSource(written(files, at), { layout: 'sacct' });

  test('a job holds its CPUs from start to end, or until the export; a step is no job', async () => {
    const jobs = lines(HEADER, DONE, DONE.replace('101', '101.batch'), RUNNING);
    const { collect, doubts } = open({ 'a.txt': jobs }, { 'a.txt': 11.5 });
    expect((await collect({ name: 'AllocCPUS', metadata: ['partition'] })).points).toEqual({
      'chem 101 cpu': { 9: '3.666666666666666667', 10: '4', 11: '4', 12: '0.333333333333333333' },
      'chem 102 cpu': { 10: '4', 11: '2' },
    });
    expect(await doubts('AllocCPUS')).toEqual([]);
  });

  test('a job in several exports counts once, as it ended', async () => {
    const ended = RUNNING.replace('Unknown', '2026-11-03T10:00:00');
    const files = {
      '2026-11-02.txt': lines(HEADER, DONE, RUNNING),
      '2026-11-03.txt': lines(HEADER, DONE, ended),
    };
    for (const [first, second] of [
      [23, 47],
      [47, 23],
    ]) {
      const { collect, doubts } = open(files, { '2026-11-02.txt': first, '2026-11-03.txt': second });
      expect(await collect({ name: 'AllocCPUS', groupby: [] })).toMatchObject({
        total: `${12 + 24 * 4}`,
        doubts: [],
      });
      expect(await doubts('AllocCPUS')).toEqual([]);
    }
  });

  test('a running job that the next export lacks is doubted', async () => {
    const files = { '2026-11-02.txt': lines(HEADER, DONE, RUNNING), '2026-11-09.txt': lines(HEADER) };
    const { doubts } = open(files, { '2026-11-02.txt': 23, '2026-11-09.txt': 190 });
    expect((await doubts('AllocCPUS')).map(brief)).toEqual(['unfinished-rows 1 2026-11-02.txt:3']);
  });

  test.each(['AllocCPUS', 'CPUTimeRAW'])('a cell of %s that is no number is doubted', async (column) => {
    const jobs = lines(
      HEADER.replace('AllocCPUS', column),
      DONE,
      DONE.replace('101', '7').replace('|4|', '|2,1E+04|'),
    );
    const { doubts } = await open({ 'a.txt': jobs }).collect(column);
    expect(doubts.map(brief)).toEqual(['row-without-value 1 a.txt:3']);
  });

  // Printed by Slurm 22.05 for jobs that ran: an array, a requeued job that still runs, and a name with a bar in it.
  test.each([
    ['with-steps.txt', 'AllocCPUS', 4 * 5 + 8 * 8 + 2 * 9 + 3 + 3 + 2 * 13],
    ['with-steps.txt', 'AllocTRES.gres/gpu', 2 * 8],
    ['with-steps.txt', 'AllocTRES.mem', (8192 * 5 + 1500 * 8 + 1000 * (9 + 13) + 500 * 6) * 2 ** 20],
    ['with-names.txt', 'NCPUS', 134],
    ['with-names.txt', 'CPUTimeRAW', 134 * 3600],
    ['unix-times.txt', 'AllocCPUS', 136],
  ])('%s holds %s for %d unit-seconds', async (file, metric, expected) => {
    const { total } = open({ [file]: readFileSync(join(__dirname, '../../../test/fixtures/sacct', file)) });
    const billed = await total(metric, hours(52 * 24, 53 * 24));
    expect(Math.round(Number(billed) * 3600 * 1000) / 1000).toBe(expected);
  });
});

describe('focus', () => {
  const HEADER =
    'ChargePeriodStart,ChargePeriodEnd,BillingAccountId,SubAccountId,ServiceName,ResourceId,ConsumedQuantity,ConsumedUnit,BilledCost,Tags';
  const DAY = '2026-11-02T00:00:00Z,2026-11-03T00:00:00Z';
  const open = (rows: string[], options = {}) =>
    fileSource(folder({ 'f.csv': lines(HEADER, ...rows) }), { layout: 'focus', ...options });

  test('quantities are spread and add up, and tags are labels', async () => {
    const rows = [
      `${DAY},b,s,VM,i-1,24,Hours,6,"{""team"":""x""}"`,
      `${DAY},b,s,VM,i-1,12,Hours,3,"{""team"":""x""}"`,
      `${DAY},b,NULL,VM,i-2,48,Hours,1,NULL`,
    ];
    const { points } = await open(rows).collect({ name: 'VM', metadata: ['team'] }, hours(5, 6));
    expect(points).toEqual({ 's i-1 x': { 5: '1.5' }, 'b i-2': { 5: '2' } });
    expect(await open(rows, { value_column: 'BilledCost' }).total('VM')).toBe('10');
  });

  test('rows with no quantity, and units that differ, are doubted', async () => {
    const { collect, doubts } = open([
      `${DAY},b,s,VM,i-1,24,Hours,6,`,
      `${DAY},b,s,VM,,,,1,`,
      `${DAY},b,s,VM,i-1,5,GB,1,`,
    ]);
    expect((await collect('VM')).doubts.map(brief)).toEqual(['row-without-value 1 f.csv:3']);
    expect((await doubts('VM')).map(brief)).toEqual(['mixed-units f.csv']);
    expect(await doubts({ name: 'VM', metadata: ['ConsumedUnit'] })).toEqual([]);
  });
});

test('cloudevents add up, once for each source and id', async () => {
  const event = (id: string, value: number, more = {}) =>
    JSON.stringify({
      id,
      type: 'cpu_hours',
      subject: 'web',
      time: '2026-11-02T09:00:00Z',
      data: { value, zone: 'z' },
      ...more,
    });
  const events = lines(
    event('e1', 2),
    event('e2', 3),
    event('e1', 2),
    event('e1', 10, { source: '/b' }),
    event('e3', 7, { subject: null }),
  );
  const { collect, doubts } = fileSource(folder({ 'e.json': events }), { layout: 'cloudevents' });
  expect((await collect({ name: 'cpu_hours', groupby: ['zone'] })).points).toEqual({ 'web z': { 9: '15' } });
  expect((await collect({ name: 'cpu_hours', groupby: [], aggregation_method: 'count' })).total).toBe('3');
  expect((await doubts('cpu_hours')).map(brief)).toEqual(['rows-without-scope 1 e.json:5']);
});

test("opencost's averages hold for the day, and its costs and traffic are amounts", async () => {
  const content = lines(
    'Date,Namespace,ControllerKind,Pod,Container,Labels,CPUCoreRequestAverage,NetworkTransferBytes,TotalCost',
    '2026-11-02,shop,deployment,web-1,app,"{""tier"":""front""}",0.5,2400,1.2',
    '2026-11-02,shop,deployment,web-1,proxy,"{""tier"":""front""}",0.25,0,0.3',
  );
  const { collect, total } = fileSource(folder({ 'o.csv': content }), { layout: 'opencost' });
  expect(
    (await collect({ name: 'CPUCoreRequestAverage', metadata: ['tier'] }, hours(23, 25))).points,
  ).toEqual({
    'shop web-1 front': { 23: '0.75' },
  });
  expect(
    await Promise.all(
      ['CPUCoreRequestAverage', 'NetworkTransferBytes', 'TotalCost'].map((name) => total(name)),
    ),
  ).toEqual(['18', '2400', '1.5']);
});

describe.each([
  [
    'sacct',
    'AllocCPUS',
    '30',
    cells('JobID|Account|Start|End|AllocCPUS', '1|größe|2026-11-02T09:00:00|2026-11-03T00:00:00|2'),
  ],
  [
    'focus',
    'VM',
    '2.5',
    cells(
      'ChargePeriodStart|ChargePeriodEnd|SubAccountId|ServiceName|ConsumedQuantity',
      '2026-11-02T09:00:00Z|2026-11-03T00:00:00Z|größe|VM|2.5',
    ),
  ],
  [
    'opencost',
    'CPUCoreRequestAverage',
    '60',
    cells('Date|Namespace|Pod|CPUCoreRequestAverage', '2026-11-02|größe|p|2.5'),
  ],
])('a %s file', (layout, metric, expected, rows) => {
  const saved = (delimiter: string, change = (cell: string) => cell) =>
    stringify(
      rows.map((row) => row.map(change)),
      { delimiter },
    );
  const dated = (pattern: string) => (cell: string) =>
    cell
      .replace(/^(\d{4})-(\d\d)-(\d\d)T?/, pattern)
      .replace(/Z$/, '')
      .trim();
  const billOf = async (content: string | Buffer) => {
    const { scopes, total } = fileSource(folder({ 'u.csv': content }), { layout });
    return [await scopes(), await total(metric)];
  };

  test.each([
    ['bars', saved('|')],
    ['tabs', saved('\t')],
    ['quotes around every cell', stringify(rows, { quoted: true })],
    ['semicolons and decimal commas', saved(';', (cell) => cell.replace('.', ','))],
    ['dates with dots', saved(';', dated('$3.$2.$1 '))],
    ['a title and Windows line ends', `Usage, November\n\n${saved(',')}`.replaceAll('\n', '\r\n')],
    ['UTF-16', encode(saved('\t'), 'utf-16')],
    ['a western code page', encode(saved(','), 'windows-1252')],
    ['gzip', gzipSync(saved(','))],
  ])('with %s gives the same bill', async (_, content) => {
    expect(await billOf(content)).toEqual([['größe'], expected]);
  });

  test('with dates that can be read in two ways names the option', async () => {
    await expect(billOf(saved(',', dated('$3/$2/$1 ')))).rejects.toThrow(/line 2: .*set date_order/);
  });
});
