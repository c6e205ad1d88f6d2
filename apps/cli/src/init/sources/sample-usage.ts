import { DAY, HOUR } from '@margay/core';
import { formatTime, monthOf, type Instant } from '@margay/sdk';

/** A month's last period falls due after this long. */
const SETTLING_SECONDS = 2 * HOUR;

/** A few rows for the last month that can be closed. Each begins and ends on a day that every month has. */
export function sampleUsage(now: Instant): string {
  const { begin, end } = monthOf(monthOf(now - SETTLING_SECONDS).begin - 1);
  const day = (number: number) => begin + (number - 1) * DAY;
  const rows = [
    [begin, end, 'servers', 1, 'web', 'shop', 'small'],
    [day(10), day(20), 'servers', 1, 'research', 'model', 'large'],
    [begin, end, 'cpu_cores', 2, 'web', 'shop', 'small'],
    [day(10), day(20), 'cpu_cores', 16, 'research', 'model', 'large'],
    [day(1), day(15), 'traffic_gib', 120, 'web', 'shop', 'small'],
    [day(15), end, 'traffic_gib', 180, 'web', 'shop', 'small'],
  ] as const;
  const lines = rows.map(([from, until, ...cells]) => [formatTime(from), formatTime(until), ...cells].join());
  return ['start,end,metric,value,project,id,flavor', ...lines, ''].join('\n');
}
