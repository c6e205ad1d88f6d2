import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTime, parseFields, parseTime } from '@margay/sdk';
import { FileCollector } from './file-collector';
import { EXTRA_ARGS, OPTIONS, type ExtraArgs } from './options';

const root = mkdtempSync(join(tmpdir(), 'margay-file-'));
afterAll(() => rmSync(root, { recursive: true }));

const BEGIN = parseTime('2020-03-02');
const HEADER = 'time,metric,value,Project ID,id,flavor\n';
const signal = new AbortController().signal;
let count = 0;

function setUp(content: string | undefined, options = {}) {
  const path = join(root, `usage-${count++}`);
  if (content !== undefined) writeFileSync(path, content);
  const { values } = parseFields(OPTIONS, { path, settle_seconds: 0.02, ...options });
  const collector = new FileCollector(values, { scopeKey: 'project_id', periodLength: 3600 });
  const bill = async (method: ExtraArgs['aggregation_method'] = 'max', begin = BEGIN) => {
    const series = await collector.collectBatch({
      metric: {
        ...{ name: 'cpu', type: 'cpu', unit: 'core', groupby: ['id', 'project_id'], metadata: ['flavor'] },
        extraArgs: parseFields(EXTRA_ARGS, { aggregation_method: method }).values,
      },
      scopeIds: ['a'],
      periods: [0, 3600].map((offset) => ({ begin: begin + offset, end: begin + offset + 3600 })),
      signal,
    });
    return series.map(({ metadata, values }) => [
      metadata.flavor,
      ...values.map((value) => value?.toString()),
    ]);
  };
  return { path, bill };
}

test.each([
  ['max', '0.3'],
  ['min', '0.1'],
  ['sum', '0.6'],
  ['avg', '0.2'],
  ['count', '3'],
  ['last', '0.2'],
] as const)('%s covers the rows from the begin of a period to just before its end', async (method, value) => {
  const rows = ['00:59:59,cpu,0.2', '00:00,cpu,0.1', '00:20,cpu,NaN', '00:30,cpu,0.3', '01:00,cpu,1'];
  const { bill } = setUp(HEADER + rows.map((row) => `2020-03-02 ${row},a,vm,small\n`).join(''));
  expect(await bill(method)).toEqual([['small', value, '1']]);
});

test('tells apart values that are equal as doubles', async () => {
  const rows = ['1.00000000000000002', '1.00000000000000003', '1.00000000000000001', '1.00000000000000002'];
  const { bill } = setUp(HEADER + rows.map((value) => `2020-03-02,cpu,${value},a,vm,small\n`).join(''));
  expect([(await bill('max'))[0]?.[1], (await bill('min'))[0]?.[1]]).toEqual([rows[1], rows[2]]);
});

test('keeps both sides of a resize, and leaves out other scopes and metrics', async () => {
  const rows = [
    'cpu,1,a,vm,small',
    'cpu,2,a,vm,large',
    'cpu,3,A,vm,small',
    'ram,4,a,vm,small',
    'cpu,NaN,a,x,',
  ];
  const { bill } = setUp(HEADER + rows.map((row) => `2020-03-02,${row}\n`).join(''));
  expect(await bill()).toEqual([
    ['small', '1', undefined],
    ['large', '2', undefined],
    ['', 'NaN', undefined],
  ]);
});

test('a file that is missing, emptied or broken is a failure, and a repaired one is read again', async () => {
  const { path, bill } = setUp(undefined);
  await expect(bill()).rejects.toMatchObject({ kind: 'unavailable', message: expect.stringContaining(path) });
  writeFileSync(path, `${HEADER}2020-03-02,cpu,1,a,vm,small\n`);
  expect(await bill()).toEqual([['small', '1', undefined]]);
  writeFileSync(path, '');
  await expect(bill()).rejects.toThrow('is empty');
  writeFileSync(path, `${HEADER}2020-03-02,cpu,2,a,v`);
  await expect(bill()).rejects.toThrow('line 2: the file ends in the middle of a row');
  writeFileSync(path, `${HEADER}2020-03-02,cpu,2,a,vm,small\n`);
  expect(await bill()).toEqual([['small', '2', undefined]]);
  rmSync(path);
  await expect(bill()).rejects.toThrow('ENOENT');
});

test('reads every usage file of a folder', async () => {
  const { path, bill } = setUp(undefined);
  mkdirSync(path);
  await expect(bill()).rejects.toThrow('holds no');
  writeFileSync(join(path, 'one.csv'), `${HEADER}2020-03-02,cpu,1,a,vm,small\n`);
  writeFileSync(join(path, '.~lock.one.csv'), 'locked');
  writeFileSync(
    join(path, 'two.jsonl'),
    '{"time":"2020-03-02","metric":"cpu","value":2,"project_id":"a","id":"vm","flavor":"small"}',
  );
  expect(await bill('sum')).toEqual([['small', '3', undefined]]);
});

test('a row with no scope is a failure', async () => {
  await expect(setUp(`${HEADER}2020-03-02,cpu,1,,vm,small\n`).bill()).rejects.toThrow(
    "line 2: the row has no value for the scope key 'project_id'",
  );
});

test('a metric in another letter case is a failure', async () => {
  await expect(setUp(`${HEADER}2020-03-02,CPU,1,a,vm,small\n`).bill()).rejects.toThrow(
    "line 2: write the metric 'CPU' as 'cpu'",
  );
});

test('a period after the last write waits for newer usage', async () => {
  const tomorrow = Math.floor(Date.now() / 1000) + 86_400;
  await expect(setUp(HEADER).bill('max', tomorrow)).rejects.toThrow('waits for newer usage');
  expect(await setUp(HEADER, { wait_for_updates: false }).bill('max', tomorrow)).toEqual([]);
  const ahead = setUp(`${HEADER}${formatTime(tomorrow + 3600)},cpu,1,a,vm,small\n`);
  expect(await ahead.bill('max', tomorrow)).toEqual([['small', undefined, '1']]);
});
