import { Decimal } from '@margay/sdk';
import { plainName } from '../names';
import { readDuration } from '../text/durations';
import { NO_VALUE, type Layout } from './layout';

const FREE_TEXT = [
  'JobName',
  'Constraints',
  'Comment',
  'AdminComment',
  'SystemComment',
  'SubmitLine',
  'WorkDir',
];
/** Names, ids and times, which may happen to be all figures. */
const NEVER_METRICS =
  /(id|idraw|name|comment|node|task)$|^(account|cluster|constraints|dbindex|eligible|end|group|nodelist|partition|qos|qosraw|reservation|start|submit|submitline|user|wckey)$/;
const ALWAYS_METRICS = /^(alloc|req|n)(cpus|nodes|mem|tasks)$/;
const TOTALS = /^(cputimeraw|elapsedraw|consumedenergy(raw)?)$/i;
const NOT_YET = /^(unknown|none)$/i;
const QUANTITY = /^(\d{1,30}(?:\.\d{1,30})?)([KMGTP])?$/;

/** What `sacct --parsable2` prints. */
export const SACCT: Layout = {
  columns: { time: ['Start'], end: ['End'], scope: ['Account'] },
  signature: [['JobID', 'JobIDRaw'], ['End']],
  // A job that is requeued or resized has a record for each run, and ids come round again.
  id: ['Cluster', 'JobID', 'JobIDRaw', 'Start'],
  resource: 'JobID',
  include: ['*.txt', '*.psv', '*.out'],
  dialect: { unquotedWith: '|', freeText: FREE_TEXT },
  hasBlanks: true,

  span(row, notation, writtenAt) {
    const isStep = (row.cell('JobID') || row.cell('JobIDRaw')).includes('.');
    if (isStep || NOT_YET.test(row.cell('Start'))) return undefined;
    const begin = notation.time(row.cell('Start'));
    if (!NOT_YET.test(row.cell('End'))) return { begin, end: notation.time(row.cell('End')) };
    const elapsed = row.cell('ElapsedRaw') || row.cell('Elapsed').replace(/^\d+:\d\d$/, '0:$&');
    return {
      begin,
      end: elapsed ? begin + readDuration(elapsed) : Math.max(begin, writtenAt),
      running: true,
    };
  },

  isMetric: (column) => !NEVER_METRICS.test(plainName(column)),

  *metricsIn(column, cell) {
    const name = column.toLowerCase();
    if (name === 'alloctres' || name === 'reqtres') {
      for (const pair of cell.split(',').filter(Boolean)) {
        const [resource = '', count = ''] = pair.split('=');
        yield [`${column}.${resource}`, quantity(count, resource === 'mem') ?? NO_VALUE];
      }
      return;
    }
    const value = quantity(cell, name === 'reqmem');
    const isDue = ALWAYS_METRICS.test(name) || (cell !== '' && TOTALS.test(name));
    if (value !== undefined || isDue) yield [column, value ?? NO_VALUE];
  },

  kindOf: (metric) => (TOTALS.test(metric) ? 'amount' : 'level'),
};

/** Slurm's suffixes are powers of 1024, also on counts. Memory without one is in MiB, and is given in bytes. */
function quantity(text: string, isMemory: boolean): string | undefined {
  const [, digits, suffix = isMemory ? 'M' : ''] = QUANTITY.exec(text) ?? [];
  if (digits === undefined || suffix === '') return digits;
  return new Decimal(digits).times(1024 ** ('KMGTP'.indexOf(suffix) + 1)).toFixed();
}
