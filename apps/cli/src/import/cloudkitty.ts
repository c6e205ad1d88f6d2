import { Importer, ImportGuard, ImportModule, type ImportOptions } from '@margay/core';
import { InvalidInputError, parseTime } from '@margay/sdk';
import { formatTable, print, printable, printResult, progressBar } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface ImportCommandOptions
  extends SiteOptions, OutputOptions, Omit<ImportOptions, 'pointsSince' | 'longestPeriod'> {
  readonly decline?: boolean;
  readonly pointsSince?: string;
  readonly longestPeriod?: string;
}

const PROGRESS_LINE_MS = 30_000;

export async function importCloudKitty(options: ImportCommandOptions): Promise<void> {
  if (options.decline) {
    await withHost(options, ImportModule, (host) => host.get(ImportGuard).lift());
    return printResult(options, { declined: true }, () =>
      print('Nothing was imported. Processors may rate.'),
    );
  }
  const { pointsSince, longestPeriod } = pointFlags(options);
  const bar = progressBar(options.pointsFrom ? 'months' : 'points');
  const onProgress = (done: number, total: number) => bar?.update(done, total);
  let printedAt = Date.now();
  const onMonth: ImportOptions['onMonth'] = ({ month, done, total, points }) => {
    if (bar) return bar.update(Math.floor(done * 100) / 100, total, `${month}, ${points} points`);
    if (!Number.isInteger(done) && Date.now() - printedAt < PROGRESS_LINE_MS) return;
    printedAt = Date.now();
    process.stderr.write(
      `${month}: ${Math.floor((100 * done) / total)}% of all months, ${points} points copied\n`,
    );
  };
  const report = await withHost(options, ImportModule, (host) =>
    host.get(Importer).run({ ...options, pointsSince, longestPeriod, onProgress, onMonth }),
  ).finally(() => bar?.stop());

  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  printResult(options, { ...report, dry_run: options.dryRun === true, time_zone: zone }, () => {
    print(
      `Read ${printable(report.source)}. The times of rules are taken to be in ${zone}; TZ sets another zone.`,
    );
    if (report.counts.length > 0) print(`\n${formatTable(report.counts)}\n`);
    if (report.totals) {
      const differing = report.totals.filter(({ equal }) => !equal).map(({ equal: _, ...row }) => row);
      print(
        `${report.totals.length - differing.length} of ${report.totals.length} totals by scope and month equal CloudKitty's summary.`,
      );
      if (differing.length > 0) print(`\n${formatTable(differing)}\n`);
    }
    for (const note of report.notes) print(`- ${printable(note)}`);
    print(
      options.dryRun
        ? 'This was a dry run: nothing was changed.'
        : 'The import is complete. Processors may rate.',
    );
  });
}

function pointFlags({
  pointsFrom,
  pointsSince,
  longestPeriod,
  acceptDifferences,
  acceptGaps,
  ratedFrames,
}: ImportCommandOptions) {
  if (pointsFrom === undefined && (pointsSince ?? longestPeriod ?? acceptDifferences ?? acceptGaps))
    throw new InvalidInputError(
      '--points-since, --longest-period, --accept-differences and --accept-gaps need --points-from',
    );
  if (pointsFrom !== undefined && ratedFrames)
    throw new InvalidInputError('give --points-from or --rated-frames, not both');
  if (longestPeriod !== undefined && !/^[1-9]\d{0,7}$/.test(longestPeriod))
    throw new InvalidInputError('--longest-period takes a number of seconds');
  return {
    pointsSince: pointsSince === undefined ? undefined : parseTime(pointsSince),
    longestPeriod: longestPeriod === undefined ? undefined : Number(longestPeriod),
  };
}
