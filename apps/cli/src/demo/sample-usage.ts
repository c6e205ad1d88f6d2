import { formatTime, type Instant } from '@margay/sdk';

export const HOUR = 3600;
export const SAMPLE_HOURS = 30 * 24;

/** One metered thing. Its readings depend only on the hours since the sample began, so every bill is the same. */
interface Meter {
  readonly metric: string;
  readonly project: string;
  readonly id: string;
  readonly flavor?: string;
  readonly volumeType?: string;
  /** Undefined while the thing does not exist. */
  readonly reading: (hour: number) => number | undefined;
  /** When in the hour it is read. */
  readonly minute?: number;
}

const GIB = 2 ** 30;
const RESIZE_HOUR = 12 * 24 + 9;

const always = (): boolean => true;
const days = (first: number, last: number) => (hour: number) => hour >= first * 24 && hour < (last + 1) * 24;
const busyHours = (hour: number): boolean => hour % 24 >= 8 && hour % 24 < 20;
const officeHours = (hour: number): boolean => busyHours(hour) && hour % (7 * 24) < 5 * 24;

/** A whole number below `limit` that looks random. */
function scatter(hour: number, limit: number): number {
  return (Math.imul(hour + 1, 0x9e3779b1) >>> 8) % limit;
}

function server(
  project: string,
  id: string,
  flavor: string,
  runs: (hour: number) => boolean = always,
): Meter {
  return { metric: 'server_running', project, id, flavor, reading: (hour) => (runs(hour) ? 1 : undefined) };
}

function volume(project: string, id: string, volumeType: string, gib: number, weeklyGrowth = 0): Meter {
  const reading = (hour: number): number => gib + weeklyGrowth * Math.floor(hour / (7 * 24));
  return { metric: 'volume_gib', project, id, volumeType, reading };
}

function traffic(project: string, id: string, usualGib: number): Meter {
  const reading = (hour: number): number =>
    (usualGib * GIB * ((busyHours(hour) ? 192 : 48) + scatter(hour, 64))) / 128;
  return { metric: 'sent_bytes', project, id, reading };
}

const METERS: readonly Meter[] = [
  ...[1, 2].map((n) => server('web-shop', `web-${n}`, 'm1.medium')),
  ...[3, 4].map((n) => server('web-shop', `web-${n}`, 'm1.medium', busyHours)),
  server('web-shop', 'cache', 'm1.small'),
  // A resize: the server is seen with both flavors within one hour.
  server('web-shop', 'database', 'm1.medium', (hour) => hour <= RESIZE_HOUR),
  { ...server('web-shop', 'database', 'm1.large', (hour) => hour >= RESIZE_HOUR), minute: 40 },
  volume('web-shop', 'orders', 'ssd', 200, 20),
  volume('web-shop', 'images', 'standard', 500, 50),
  traffic('web-shop', 'storefront', 4),

  server('research', 'notebooks', 'm1.large'),
  ...[1, 2, 3, 4].map((n) => server('research', `simulation-${n}`, 'm1.xlarge', days(3 + n, 14 + n))),
  // The rate card has no price for this flavor.
  server('research', 'training', 'g1.gpu', days(21, 26)),
  volume('research', 'datasets', 'standard', 1500, 250),
  traffic('research', 'downloads', 1),

  server('analytics', 'warehouse', 'm1.xlarge'),
  ...[1, 2, 3].map((n) => server('analytics', `nightly-${n}`, 'm1.large', (hour) => hour % 24 < 2 + n)),
  volume('analytics', 'warehouse-data', 'ssd', 800, 40),

  server('build-farm', 'coordinator', 'm1.small'),
  ...[1, 2, 3, 4, 5].map((n) =>
    server(
      'build-farm',
      `runner-${n}`,
      'm1.medium',
      (hour) => officeHours(hour) && scatter(hour, 6) >= n - 1,
    ),
  ),
  volume('build-farm', 'artifacts', 'standard', 300, 10),

  server('intranet', 'wiki', 'm1.small'),
  server('intranet', 'old-wiki', 'm1.small', days(0, 8)),
  volume('intranet', 'attachments', 'standard', 60),
];

/** Thirty days of a small, made-up cloud, as the file collector reads them. */
export function sampleUsage(begin: Instant): string {
  const lines = ['time,metric,value,project_id,id,flavor,volume_type'];
  for (let hour = 0; hour < SAMPLE_HOURS; hour++) {
    for (const { metric, project, id, flavor, volumeType, reading, minute = 0 } of METERS) {
      const value = reading(hour);
      if (value === undefined) continue;
      const time = formatTime(begin + hour * HOUR + minute * 60);
      lines.push([time, metric, value, project, id, flavor, volumeType].join(','));
    }
  }
  return `${lines.join('\n')}\n`;
}
