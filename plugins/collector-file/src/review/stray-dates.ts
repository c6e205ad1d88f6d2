import { formatTime, type Doubt } from '@margay/sdk';
import { DAY, type Usage } from '@margay/usage-file';

/** Days without a row that set some rows apart from the others. */
const FAR_DAYS = 90;
/** The main body of rows has at least this many times as many. */
const MINORITY = 2;
const MAX_STRAY_DAYS = 3;
const MAX_STRAY_ROWS = 100;

interface Cluster {
  readonly firstDay: number;
  lastDay: number;
  count: number;
  readonly place: { readonly file: string; readonly line: number };
}

/** A few rows that lie far from all others are likely to have a slip in their year or month. */
export function strayDates({ parts }: Usage): Doubt[] {
  const days = parts
    .flatMap(({ version: { file }, index }) =>
      [...index.days].map(([day, facts]) => ({ day, file, ...facts })),
    )
    .sort((one, other) => one.day - other.day);
  const clusters: Cluster[] = [];
  for (const { day, count, file, line } of days) {
    const last = clusters.at(-1);
    if (last && day - last.lastDay <= FAR_DAYS) [last.lastDay, last.count] = [day, last.count + count];
    else clusters.push({ firstDay: day, lastDay: day, count, place: { file, line } });
  }
  const most = clusters.reduce((best, { count }) => Math.max(best, count), 0);
  const isFew = ({ count, firstDay, lastDay }: Cluster): boolean =>
    count * MINORITY <= most && count <= MAX_STRAY_ROWS && lastDay - firstDay < MAX_STRAY_DAYS;
  return clusters.filter(isFew).map(({ firstDay, count, place }) => {
    const date = formatTime(firstDay * DAY).slice(0, 10);
    return {
      code: 'stray-date',
      subject: date,
      message: `Rows are dated ${date}, far from all the others.`,
      advice: 'Correct the date if it is a slip. Otherwise accept this notice: the rows count at that date.',
      count,
      place,
    };
  });
}
