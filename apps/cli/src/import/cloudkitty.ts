import { Importer, ImportGuard, ImportModule, type ImportOptions } from '@margay/core';
import { formatTable, print, printable, printResult, progressBar } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface ImportCommandOptions extends SiteOptions, OutputOptions, ImportOptions {
  readonly decline?: boolean;
}

export async function importCloudKitty(options: ImportCommandOptions): Promise<void> {
  if (options.decline) {
    await withHost(options, ImportModule, (host) => host.get(ImportGuard).lift());
    return printResult(options, { declined: true }, () =>
      print('Nothing was imported. Processors may rate.'),
    );
  }
  const bar = progressBar('points');
  const onProgress = (done: number, total: number) => bar?.update(done, total);
  const report = await withHost(options, ImportModule, (host) =>
    host.get(Importer).run({ ...options, onProgress }),
  ).finally(() => bar?.stop());

  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  printResult(options, { ...report, dry_run: options.dryRun === true, time_zone: zone }, () => {
    print(
      `Read ${printable(report.source)}. The times of rules are taken to be in ${zone}; TZ sets another zone.`,
    );
    if (report.counts.length > 0) print(`\n${formatTable(report.counts)}\n`);
    for (const note of report.notes) print(`- ${printable(note)}`);
    print(
      options.dryRun
        ? 'This was a dry run: nothing was changed.'
        : 'The import is complete. Processors may rate.',
    );
  });
}
