import { formatTime } from '@margay/sdk';
import type { UsageSample } from '@margay/testkit';

/** The samples as the `file` plugins read them, under the metric `usage`. */
export function usageLines(usage: readonly UsageSample[]): string {
  const rows = usage.map(({ scopeId, time, ...rest }) => ({
    time: formatTime(time),
    metric: 'usage',
    project_id: scopeId,
    ...rest,
  }));
  return rows.map((row) => `${JSON.stringify(row)}\n`).join('');
}
