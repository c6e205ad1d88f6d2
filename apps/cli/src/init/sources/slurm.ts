import { now } from '@margay/core';
import { formatTime, monthOf } from '@margay/sdk';
import { proposeFromFiles } from './file';
import type { Inquiry, Proposal } from './proposal';
import { sampleFile, sampleMetrics } from './samples';

const SCRIPT = 'export-jobs.sh';

/** From what `sacct` has printed; or, with no such file, a site with the script that prints it. */
export async function proposeSlurm({ place, ...inquiry }: Inquiry): Promise<Proposal> {
  const options = { layout: 'sacct', ...inquiry.options };
  if (place !== undefined) return proposeFromFiles({ ...inquiry, place, options });
  const lastMonth = monthOf(monthOf(now()).begin - 1);
  return {
    subject: "Slurm's jobs",
    ...{ fetcher: 'file', collector: 'file', scopeKey: inquiry.scopeKey ?? 'account' },
    sections: { collector_file: { path: 'jobs', ...options } },
    metrics: sampleMetrics('slurm'),
    window: { begin: lastMonth.begin, end: now() },
    files: [{ name: SCRIPT, text: sampleFile('slurm', SCRIPT), mode: 0o755 }],
    preparation: [`./${SCRIPT} jobs ${formatTime(lastMonth.begin).slice(0, 10)}`],
    remarks: [
      `Have cron run './${SCRIPT} jobs' in this folder every hour.`,
      'If the cluster has no GPUs, take gpu out of metrics.yml, rates.yml and hourly_types in margay.conf.',
    ],
  };
}
