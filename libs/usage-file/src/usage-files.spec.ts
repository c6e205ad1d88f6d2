import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Decimal, formatTime, labelText } from '@margay/sdk';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { entriesOf, fileOptions, openFiles } from '../../../test/support/data/usage-entries';
import { scratchFolders } from '../../../test/support/scratch';
import { checkFileOptions } from '.';

const folder = scratchFolders();

async function read(content: string | Buffer, options = {}, file = 'u.csv') {
  return entriesOf(await openFiles(join(folder({ [file]: content }), file), options).read());
}

async function rowsOf(content: string | Buffer, options = {}) {
  return (await read(content, options)).map(({ begin, metric, value, scopeId }) => [
    formatTime(begin),
    metric,
    new Decimal(value).toFixed(),
    scopeId,
  ]);
}

const sheet = (...rows: string[]) => ['time;metric;value;project_id', ...rows, ''].join('\n');
const withValues = (...values: string[]) => sheet(...values.map((value) => `2026-11-02;cpu;${value};a`));
const withTimes = (...times: string[]) => sheet(...times.map((time) => `${time};cpu;1;a`));

const PLAIN = 'time,metric,value,project_id\n2026-11-02 09:00,cpu,1.5,größe\n';

test.each([
  ['plain', PLAIN],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', encode(PLAIN, 'utf-16le', { addBOM: true })],
  ['UTF-16 with no mark', encode(PLAIN, 'utf-16be')],
  ['a western code page', encode(PLAIN, 'windows-1252')],
  ['Windows line ends', PLAIN.replaceAll('\n', '\r\n')],
  ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
  ['gzip', gzipSync(PLAIN)],
  ['gzip around UTF-16', gzipSync(encode(PLAIN, 'utf-16le', { addBOM: true }))],
  ['tabs', PLAIN.replaceAll(',', '\t')],
  ['semicolons and a decimal comma', `sep=;\n${sheet('02.11.2026 09:00;cpu;1,5;größe')}`],
  ['a title and empty rows', `Usage "November\n,,,\n${PLAIN.replace('\n', '\n\n,,,\n')} \n`],
  ['other headings', ' Project ID ,QTY,Metric,Date,Time,\n"größe", 1.5 ,cpu,2026-11-02,9:00,'],
  ['a repeated header', `${PLAIN}\ufefftime,metric,value,project_id\n`],
])('reads a sheet with %s', async (_, content) => {
  expect(await rowsOf(content)).toEqual([['2026-11-02T09:00:00Z', 'cpu', '1.5', 'größe']]);
});

test.each([
  ['windows-1251', 'проект'],
  ['windows-1250', 'účet'],
  ['shift_jis', '研究'],
])('%s needs the encoding option', async (encoding, scope) => {
  const bytes = encode(sheet(`2026-11-02;cpu;1;${scope}`), encoding);
  await expect(rowsOf(bytes)).rejects.toThrow(/u\.csv, line 2: .*set encoding/);
  expect((await rowsOf(bytes, { encoding }))[0]?.[3]).toBe(scope);
});

test.each([
  [['1.234,5'], '1234.5'],
  [['1,234.5'], '1234.5'],
  [['1\u202f234,5'], '1234.5'],
  [["1'234"], '1234'],
  [['12,34,567.5'], '1234567.5'],
  [['0,125'], '0.125'],
  [['−2,5E-3'], '-0.0025'],
  [['123456789012.123456789012'], '123456789012.123456789012'],
  [['1,234', '0,5'], '1.234'],
  [['1,234', '0.5'], '1234'],
  [['inf'], 'NaN'],
])('the first of the values %j is %s', async (values, expected) => {
  expect((await rowsOf(withValues(...values)))[0]?.[2]).toBe(expected);
});

test.each([
  [['2026-11-02T15:30:00+01:00']],
  [['20261102T143000Z']],
  [['2026/11/2 14:30']],
  [['2026-11-02 14:30:00.000 UTC']],
  [['2026-11-02 14:30:00 +0000 UTC']],
  [['2026-11-02 15:30:00.5 +0100 CET']],
  [['2.11.26 14:30']],
  [['02/11/2026 14:30', '13/11/2026']],
  [['11/2/2026 2:30 PM', '11/13/2026']],
  [['02-Nov-26 14:30']],
  [['Monday, November 2, 2026 at 2:30 p.m.']],
  [['Mon, 02 Nov 2026 14:30:00 GMT']],
  [['1793629800']],
  [['1793629800000']],
  [['46328,6041666667']],
])('reads the first of the times %j', async (times) => {
  expect((await rowsOf(withTimes(...times)))[0]?.[0]).toBe('2026-11-02T14:30:00Z');
});

test('options settle what a file leaves open', async () => {
  const options = { decimal_mark: 'comma', date_order: 'month-first', timezone: 'America/New_York' };
  expect(await rowsOf(sheet('02/11/2026 12:00 AM;cpu;1,234;a'), options)).toEqual([
    ['2026-02-11T05:00:00Z', 'cpu', '1.234', 'a'],
  ]);
  const local = { timezone: 'Europe/Paris' };
  await expect(rowsOf(withTimes('2026-10-25 02:30'), local)).rejects.toThrow('happened twice');
  await expect(rowsOf(withTimes('2026-03-29 02:30'), local)).rejects.toThrow('happened never');
  expect(checkFileOptions(fileOptions({ encoding: 'runes', timezone: 'Mars' }))).toHaveLength(2);
});

test.each([
  [withValues('7', '1,234'), "line 3: the value '1,234' may be 1234 or 1.234; set decimal_mark"],
  [withValues('0,5', '0.5'), "line 3: the value '0.5' does not fit the decimal comma"],
  [withValues('1,23457E+11'), 'line 2: a spreadsheet has cut'],
  [withValues('n/a'), "line 2: the value 'n/a' is not a number"],
  [withValues('-'), "line 2: the value '-' is not a number"],
  [withValues(''), 'line 2: the value is missing'],
  [withTimes('02/11/2026'), "line 2: the date '02/11/2026' can be read in two ways; set date_order"],
  [withTimes('13/11/2026', '11/14/2026'), "line 3: '11/14/2026' is not a time"],
  [withTimes('2026-02-30'), "line 2: '2026-02-30' is not a time"],
  [withTimes('2026-11-02 14:30 CET'), 'line 2: '],
  [sheet('2026-11-02;cpu;1;"a\nb"', 'Total;;1;'), "line 4: 'Total' is not a time"],
  [sheet('2026-11-02;cpu;1;a', '2026-11-02;cpu;1;"a'), 'line 3: a quote opened here'],
  [sheet('2026-11-02;cpu;1;a"b'), 'line 2: Invalid Opening Quote'],
  [sheet('2026-11-02;cpu;1;a\0'), 'line 2: the text has a NUL byte'],
  ['time,metric,value\n2026-11-02,cpu,1,5\n', 'line 2: the row has more cells'],
  ['time,metric,value,ID,id\n', "line 1: two columns are named 'id'"],
  ['when,what\n', 'line 1: no header with the columns time, metric and value'],
  ['{"time":"2026-11-02","metric":"cpu","value":1}\n{"time":', 'line 2: each line must be one JSON object'],
  ['{"time":"2026-11-02","metric":"cpu","value":"1,5"}', "line 1: the value '1,5' is not a number"],
])('refuses %j', async (content, message) => {
  await expect(rowsOf(content)).rejects.toThrow(`u.csv, ${message}`);
});

test.each([
  ['a gzip file that is cut short', gzipSync(PLAIN).subarray(0, -9), 'the gzip data is cut short'],
  ['a workbook', Buffer.from('504b0304140000', 'hex'), 'save the sheet as CSV'],
  ['a line without end', PLAIN + 'x'.repeat(9 * 2 ** 20), 'line 3: the line is over 8 MiB long'],
  ['a list of JSON objects', '{"time":"2026-11-02","metric":"cpu","value":1}\n[{}]', "jq -c '.[]'"],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('JSON Lines keep every digit, and labels of any name', async () => {
  const line =
    '{"time":1793629800,"metric":"cpu","value":0.10000000000000000001,"n":2.0,"labels":{"value":"x"}}';
  const [{ value, labels }] = await read(line, {}, 'u.jsonl');
  expect([value, labelText(labels.n), labels.value]).toEqual(['0.10000000000000000001', '2.0', 'x']);
});

test("Python's NaN is read as one, and the same letters in a text are left alone", async () => {
  const line = '{"time": 1793629800, "metric": "cpu", "value": NaN, "note": "\\": NaN,", "low": -Infinity}';
  const [{ value, labels }] = await read(line, {}, 'u.jsonl');
  expect([value, labels.note, labels.low]).toEqual(['NaN', '": NaN,', 'NaN']);
});

test('any quoted label comes back as it was written', async () => {
  const label = fc.string({ unit: fc.constantFrom(...'a ,;"\\\n\t|é云=') });
  await fc.assert(
    fc.asyncProperty(label, fc.constantFrom(',', ';', '\t'), async (text, delimiter) => {
      const rows = [
        ['time', 'metric', 'value', '__proto__', 'label:time'],
        ['2026-11-02', 'cpu', '1', text, text],
      ];
      const [{ labels }] = await read(stringify(rows, { delimiter, quoted: true }));
      expect(Object.entries(labels)).toEqual([
        ['__proto__', text],
        ['time', text],
      ]);
    }),
    { seed: 7 },
  );
});

test('a file that is too large for the memory of the index comes back whole', async () => {
  const note = (index: number) => `${index}é云`.padEnd(3000, '云');
  const rows = Array.from(
    { length: 3000 },
    (_, index) => `${1793629800 + index},cpu,${index},a,${note(index)}`,
  );
  const entries = await read(['time,metric,value,project_id,note', ...rows].join('\r\n'));
  expect(entries).toHaveLength(3000);
  expect(
    entries.filter(({ line, value, labels }) => +value !== line - 2 || labels.note !== note(+value)),
  ).toEqual([]);
});

test('a file is indexed again only after it has changed', async () => {
  const path = folder({ 'a.csv': PLAIN });
  const before = await openFiles(path).read();
  expect(await openFiles(path).read()).toBe(before);
  writeFileSync(join(path, 'b.csv'), PLAIN);
  const after = await openFiles(path).read();
  expect(after.parts).toHaveLength(2);
  expect(after.parts[0].index).toBe(before.parts[0].index);
});

test('of a log that grows and is rotated, only the new lines are read', async () => {
  const event = (id: number) =>
    `{"id":"${id}","type":"calls","subject":"a","time":"2026-11-02T09:00:00Z","data":{"value":${id}}}\n`;
  const path = folder({ 'e.log': event(1) });
  const files = openFiles(path, { layout: 'cloudevents', include: 'e.*' });
  const [{ index }] = (await files.read()).parts;
  appendFileSync(join(path, 'e.log'), event(2));
  await files.read();
  renameSync(join(path, 'e.log'), join(path, 'e.log.1'));
  writeFileSync(join(path, 'e.log'), '');
  const usage = await files.read();
  expect(entriesOf(usage).map(({ line, value }) => `${line}: ${value}`)).toEqual(['1: 1', '2: 2']);
  expect(usage.parts[1].index).toBe(index);
});

test('a probe reads no usage, and repeats a fault that is known', async () => {
  const path = folder({ 'a.csv': withValues('n/a') });
  const files = openFiles(path);
  await files.check();
  await expect(files.read()).rejects.toThrow('is not a number');
  await expect(files.check()).rejects.toThrow('is not a number');
  await expect(openFiles(join(path, 'gone.csv')).check()).rejects.toThrow('ENOENT');
});

test.each([
  ['JobID|Account|Start|End|AllocCPUS\n1|a|2026-11-02T09:05:00|Unknown|4\n', ['layout = sacct']],
  [
    'ChargePeriodStart,ChargePeriodEnd,SubAccountId,ServiceName,ConsumedQuantity\n2026-11-02,2026-11-03,a,vm,1\n',
    ['layout = focus'],
  ],
  ['Date,Namespace,Pod,CPUCoreRequestAverage\n2026-11-02,a,p,1\n', ['layout = opencost']],
  [
    '{"id":"e1","type":"cpu","subject":"a","time":"2026-11-02T09:00:00Z","data":{"value":2}}',
    ['layout = cloudevents'],
  ],
  [
    '{"name":"cpu","volume":1,"project_id":"a","resource_id":"r","timestamp":"2026-11-02","resource_metadata":{}}',
    ['layout = ceilometer'],
  ],
  [
    'Report\nFrom;Until;Customer;Product;Amount\n02.11.2026 09:00;02.11.2026 10:00;a;desk;1,5\n',
    [
      'time_column = From',
      'end_column = Until',
      'scope_column = Customer',
      'metric_column = Product',
      'value_column = Amount',
    ],
  ],
  [
    'Day,Team,Pages,Scans\n2026-11-02,a,10,2\n',
    ['time_column = Day', 'scope_column = Team', 'value_columns = Pages, Scans'],
  ],
  [
    '{"at":"2026-11-02","who":{"tenant":"a"},"use":{"meter":"x","qty":1}}',
    ['time_column = at', 'scope_column = who.tenant', 'metric_column = use.meter', 'value_column = use.qty'],
  ],
])('the refusal of %j gives the options that read it', async (content, lines) => {
  const message = await read(content).then(String, (error) => error.message);
  expect(message).toContain('The columns found: ');
  expect(message.split('\n    ').slice(1)).toEqual(lines);
  const [entry] = await read(content, Object.fromEntries(lines.map((line) => line.split(' = '))));
  expect(entry.scopeId).toBe('a');
});
