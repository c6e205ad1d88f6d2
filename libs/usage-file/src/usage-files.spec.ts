import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Decimal, formatTime, labelText, parseFields } from '@margay/sdk';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { checkFileOptions, FILE_OPTIONS, findLabel, parseUsage, UsageFiles } from '.';

const optionsOf = (given = {}) => parseFields(FILE_OPTIONS, { path: 'usage', ...given }).values;

function rowsOf(content: string | Buffer, options = {}, file = 'u.csv') {
  return parseUsage(Buffer.from(content), file, optionsOf(options)).flatMap((series) =>
    series.times.map((time, index) => [
      formatTime(time),
      series.metric,
      new Decimal(series.values[index] ?? '').toFixed(),
      labelText(findLabel(series, 'project_id')),
    ]),
  );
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
  ['tabs', PLAIN.replaceAll(',', '\t')],
  ['semicolons and a decimal comma', `sep=;\n${sheet('02.11.2026 09:00;cpu;1,5;größe')}`],
  ['a title and empty rows', `Usage "November\n,,,\n${PLAIN.replace('\n', '\n\n,,,\n')} \n`],
  ['other headings', ' Project ID ,QTY,Metric,Date,Time,\n"größe", 1.5 ,cpu,2026-11-02,9:00,'],
  ['a repeated header', `${PLAIN}\ufefftime,metric,value,project_id\n`],
])('reads a sheet with %s', (_, content) => {
  expect(rowsOf(content)).toEqual([['2026-11-02T09:00:00Z', 'cpu', '1.5', 'größe']]);
});

test.each([
  ['windows-1251', 'проект'],
  ['windows-1250', 'účet'],
  ['shift_jis', '研究'],
])('%s needs the encoding option', (encoding, scope) => {
  const bytes = encode(sheet(`2026-11-02;cpu;1;${scope}`), encoding);
  expect(() => rowsOf(bytes)).toThrow(/u\.csv, line 2: .*set encoding/);
  expect(rowsOf(bytes, { encoding })[0]?.[3]).toBe(scope);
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
])('the first of the values %j is %s', (values, expected) => {
  expect(rowsOf(withValues(...values))[0]?.[2]).toBe(expected);
});

test.each([
  [['2026-11-02T15:30:00+01:00']],
  [['20261102T143000Z']],
  [['2026/11/2 14:30']],
  [['2026-11-02 14:30:00.000 UTC']],
  [['2.11.26 14:30']],
  [['02/11/2026 14:30', '13/11/2026']],
  [['11/2/2026 2:30 PM', '11/13/2026']],
  [['02-Nov-26 14:30']],
  [['Monday, November 2, 2026 at 2:30 p.m.']],
  [['Mon, 02 Nov 2026 14:30:00 GMT']],
  [['1793629800']],
  [['1793629800000']],
  [['46328,6041666667']],
])('reads the first of the times %j', (times) => {
  expect(rowsOf(withTimes(...times))[0]?.[0]).toBe('2026-11-02T14:30:00Z');
});

test('options settle what a file leaves open', () => {
  const options = { decimal_mark: 'comma', date_order: 'month-first', timezone: 'America/New_York' };
  expect(rowsOf(sheet('02/11/2026 12:00 AM;cpu;1,234;a'), options)).toEqual([
    ['2026-02-11T05:00:00Z', 'cpu', '1.234', 'a'],
  ]);
  const local = { timezone: 'Europe/Paris' };
  expect(() => rowsOf(withTimes('2026-10-25 02:30'), local)).toThrow('happened twice');
  expect(() => rowsOf(withTimes('2026-03-29 02:30'), local)).toThrow('happened never');
  expect(checkFileOptions(optionsOf({ encoding: 'runes', timezone: 'Mars' }))).toHaveLength(2);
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
])('refuses %j', (content, message) => {
  expect(() => rowsOf(content)).toThrow(`u.csv, ${message}`);
});

test('JSON Lines keep every digit, and labels of any name', () => {
  const line =
    '{"time":1793629800,"metric":"cpu","value":0.10000000000000000001,"n":2.0,"labels":{"value":"x"}}';
  const [series] = parseUsage(Buffer.from(line), 'u.jsonl', optionsOf());
  expect(series?.values).toEqual(['0.10000000000000000001']);
  expect([labelText(series?.labels.n), series?.labels.value]).toEqual(['2.0', 'x']);
});

test('any quoted label comes back as it was written', () => {
  const label = fc.string({ unit: fc.constantFrom(...'a ,;"\\\n\t|é云=') });
  fc.assert(
    fc.property(label, fc.constantFrom(',', ';', '\t'), (text, delimiter) => {
      const rows = [
        ['time', 'metric', 'value', '__proto__', 'label:time'],
        ['2026-11-02', 'cpu', '1', text, text],
      ];
      const [series] = parseUsage(
        Buffer.from(stringify(rows, { delimiter, quoted: true })),
        'u.csv',
        optionsOf(),
      );
      expect(Object.entries(series?.labels ?? {})).toEqual([
        ['__proto__', text],
        ['time', text],
      ]);
    }),
    { seed: 7 },
  );
});

test('a file is parsed again only after it has changed', async () => {
  const path = mkdtempSync(join(tmpdir(), 'margay-usage-'));
  try {
    writeFileSync(join(path, 'a.csv'), PLAIN);
    const open = () => UsageFiles.open(optionsOf({ path, settle_seconds: 0 }));
    const before = await open().read();
    expect(await open().read()).toBe(before);
    writeFileSync(join(path, 'b.csv'), PLAIN);
    const after = await open().read();
    expect(after.series).toHaveLength(2);
    expect(after.series[0]).toBe(before.series[0]);
  } finally {
    rmSync(path, { recursive: true });
  }
});
