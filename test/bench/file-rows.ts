// The row about one large usage file.
import { appendFileSync, statSync } from 'node:fs';
import { Decimal, formatTime } from '@margay/sdk';
import { TestSite } from '../support/margay';
import { timeProcessor } from './command';
import { atMost, MOST_MEGABYTES, s, whole, type Line } from './line';
import { inSandbox } from './measure';
import { logged } from './repetition';
import { BEGIN, SAMPLE_OFFSETS, windowOf, type Workload } from './workload';

const DISKS_IN_PROJECT = 10;
const PRICE = '0.0001';

/** Writes a reading of every disk four times an hour. Gives the sum of the hours' highest readings. */
function writeUsage(file: string, { projects, hours }: Workload): number {
  const disks = Array.from({ length: projects * DISKS_IN_PROJECT }, (_, disk) => {
    const project = String(Math.floor(disk / DISKS_IN_PROJECT)).padStart(8, '0');
    return `project-${project},volume-${String(disk).padStart(16, '0')},${disk % 3 ? 'hdd' : 'ssd'}\n`;
  });
  appendFileSync(file, 'time,metric,value,project_id,id,tier\n');
  let total = 0;
  for (let hour = 0; hour < hours; hour++) {
    const base = (disk: number) => 1000 + ((disk * 7 + hour) % 5000);
    for (const [growth, offset] of SAMPLE_OFFSETS.entries()) {
      const time = formatTime(BEGIN + hour * 3600 + offset);
      appendFileSync(
        file,
        disks.map((labels, disk) => `${time},disk,${base(disk) + growth},${labels}`).join(''),
      );
    }
    total = disks.reduce((sum, _, disk) => sum + base(disk) + SAMPLE_OFFSETS.length - 1, total);
  }
  return total;
}

function rateFile(workload: Workload) {
  return inSandbox(async (sandbox) => {
    const quantity = writeUsage(sandbox.path('usage.csv'), workload);
    const site = new TestSite(sandbox.dir).write({
      'metrics.yml': 'metrics: {disk: {unit: GiB, groupby: [id], metadata: [tier]}}',
      'rates.yml': `version: 1\nservices: {disk: [{flat: ${PRICE}}]}`,
    });
    site.configure({
      DEFAULT: { auth_strategy: 'noauth', state_path: 'state' },
      api: { host_ip: '127.0.0.1', port: 0 },
      fetcher: { backend: 'file' },
      collect: { collector: 'file', metrics_conf: 'metrics.yml', first_period: formatTime(BEGIN) },
      collector_file: { path: 'usage.csv' },
      storage: { backend: 'sql' },
      orchestrator: { max_workers: 1, max_workers_reprocessing: 0 },
    });
    await site.ok(['rates', 'apply', 'rates.yml', '--from', formatTime(BEGIN), '--force']);
    const cost = await timeProcessor(site, workload, workload.projects * DISKS_IN_PROJECT * workload.hours);
    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    const { exact } = await api.ok('GET', `/v2/summary?${windowOf(workload)}`);
    const total = exact.results[0][exact.columns.indexOf('rate')];
    if (!new Decimal(PRICE).times(quantity).eq(total)) throw new Error(`the file's total is ${total}`);
    return { ...cost, mebibytes: statSync(sandbox.path('usage.csv')).size / 2 ** 20 };
  });
}

export function fileRows(sized: (projects: number, hours: number) => Workload) {
  return {
    async file(): Promise<Line[]> {
      const less = await logged('A tenth of the file', () => rateFile(sized(1000, 72)))();
      const more = await logged('A large file', () => rateFile(sized(1000, 720)))();
      const figures = [less, more].map(
        (run) => `${whole(run.mebibytes)} MiB ${s(run.seconds)}, ${s(run.cpuSeconds)} of CPU`,
      );
      return [
        {
          measure: 'A CSV file, ten times the hours',
          figures: figures.join('; '),
          ...atMost(more.seconds / less.seconds, 11),
        },
        {
          measure: 'A CSV file: peak memory',
          figures: `${whole(less.peakMegabytes)} MB; ${whole(more.peakMegabytes)} MB`,
          target: `under ${MOST_MEGABYTES} MB`,
          met: more.peakMegabytes < MOST_MEGABYTES,
        },
      ];
    },
  };
}
