import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { isMargayError, tryDecimal } from '@margay/sdk';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { entriesOf, openFiles } from '../../../test/support/data/usage-entries';
import { scratchFolders } from '../../../test/support/scratch';
import { splitCells } from './records/csv-cells';

const folder = scratchFolders()();
const RUNS = Number(process.env.FUZZ_RUNS ?? 250);
const [T1, T2] = ['2026-11-02T09:00:00', '2026-11-02T10:30:00'];

const SAMPLES: [layout: string, header: string, row: (n: number) => string][] = [
  ['plain', 'time,metric,value,project_id,id', (n) => `${T1},cpu,${n}.5,a,vm-${n}`],
  ['plain', '', (n) => `{"time":"${T1}","metric":"cpu","value":${n},"labels":{"project_id":"a"}}`],
  ['sacct', 'JobID|Account|Start|End|AllocCPUS|AllocTRES', (n) => `${n}|a|${T1}|${T2}|4|cpu=4,mem=8G`],
  [
    'focus',
    'ChargePeriodStart;ChargePeriodEnd;SubAccountId;ServiceName;ConsumedQuantity;Tags',
    (n) => `${T1};${T2};a;VM;${n};"{""k"":1}"`,
  ],
  ['opencost', 'Date,Namespace,Pod,CPUCost,GPUs', (n) => `2026-11-02,a,p-${n},0.25,1`],
  [
    'cloudevents',
    '',
    (n) => `{"id":"e${n}","type":"cpu","subject":"a","time":"${T1}Z","data":{"value":${n}}}`,
  ],
  [
    'ceilometer',
    '',
    (n) =>
      `{"name":"cpu","type":"cumulative","volume":${n},"project_id":"a","resource_id":"r","timestamp":"${T1}","id":"${n}"}`,
  ],
];
const PIECES = [
  ...'",;|\t\n\r {}[]:\\.-+eE09=/\0\xff\xc3',
  '""',
  'null',
  'NaN',
  '1e999',
  '9'.repeat(50),
  '__proto__',
  'Unknown',
  '',
];
const edit = fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom(...PIECES));

describe.each(SAMPLES)('a damaged %s file', (layout, header, row) => {
  const whole = [header, row(1), row(2), row(3), ''].join('\n').trimStart();
  let count = 0;

  test('is refused with its place, or every row of it is in the index', async () => {
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      fc.nat(9),
      async (edits, form) => {
        let text = whole;
        for (const [at, length, piece] of edits)
          text = text.slice(0, at % text.length) + piece + text.slice((at % text.length) + length);
        const bytes = Buffer.from(
          form === 0 ? text.slice(0, 1 + (edits[0][0] % text.length)) : text,
          'latin1',
        );
        const file = join(folder, `${layout}-${header.length}-${count++}.txt`);
        writeFileSync(file, form === 1 ? gzipSync(bytes) : bytes);
        const usage = await openFiles(file, { layout })
          .read()
          .catch((error: Error) => {
            expect([isMargayError(error.cause, 'invalid'), error.message]).toEqual([
              true,
              expect.stringContaining(`${file}, line `),
            ]);
          });
        outcomes.add(usage ? 'read' : 'refused');
        if (!usage) return;
        const entries = entriesOf(usage);
        for (const { value, begin, end } of entries)
          expect([
            ['', 'NaN'].includes(value) || !!tryDecimal(value),
            Number.isSafeInteger(begin),
            end >= begin,
          ]).toEqual([true, true, true]);
        const indexed = new Set(entries.map(({ line }) => line));
        const rowLines = linesOfRows(bytes.toString('latin1'), layout, header !== '');
        expect([text, rowLines.filter((line) => !indexed.has(line))]).toEqual([text, []]);
      },
    );
    await fc.assert(property, { seed: 19, numRuns: RUNS });
    expect(outcomes.size).toBe(2);
  });
});

/** The lines on which a row with a date begins, but for Slurm's steps and jobs that have not started. */
function linesOfRows(text: string, layout: string, isCsv: boolean): number[] {
  let isQuoted = false;
  return text.split(/\r\r?\n?|\n/).flatMap((line, index) => {
    const begins = !isQuoted;
    if (isCsv && layout !== 'sacct' && line.split('"').length % 2 === 0) isQuoted = !isQuoted;
    const isNoJob = layout === 'sacct' && /^[^|]*\.|^[^|]*\|[^|]*\|Unknown\|/.test(line);
    return begins && !isNoJob && /2026|11-02/.test(line) && !/metric,|Start|Date/.test(line)
      ? [index + 1]
      : [];
  });
}

test('cells are split as a general CSV parser splits them', () => {
  const line = fc.string({ unit: fc.constantFrom('a', 'é', ',', '"', '""', ';'), minLength: 1 });
  const attempt = (split: () => unknown) => {
    try {
      return split();
    } catch {
      return undefined;
    }
  };
  fc.assert(
    fc.property(line, (text) => {
      expect(attempt(() => splitCells(text, ','))).toEqual(attempt(() => parse(text)[0]));
    }),
    { seed: 19, numRuns: 2000 },
  );
});
