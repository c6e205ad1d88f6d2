import { OPERATOR, PricingModule, unpricedDocument, UnpricedUsage } from '@margay/core';
import { formatTime } from '@margay/sdk';
import { warnOfMisspellings } from '../charges/misspellings';
import { formatTable, print, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { selectionOption, type SelectionOptions } from '../common/window';

export interface UnpricedOptions extends SiteOptions, OutputOptions, SelectionOptions {
  readonly groupby?: string[];
  readonly exitCode?: boolean;
}

export async function unpriced(options: UnpricedOptions): Promise<void> {
  const groupby = options.groupby?.flatMap((list) => list.split(','));
  const { request, rows } = await withHost(options, PricingModule, async (host) => {
    const request = { ...(await selectionOption(host, options)), groupby };
    await warnOfMisspellings(host, request);
    return {
      request,
      rows: await host.get(UnpricedUsage).find(OPERATOR, request, new AbortController().signal),
    };
  });
  const results = rows.map(unpricedDocument);
  printResult(options, { total: rows.length, results }, () => {
    const table = results.map(({ type, labels, unit, qty, ...counts }) => {
      const pairs = Object.entries(labels).map(([name, value]) =>
        value === null ? `no ${name}` : `${name}=${value}`,
      );
      return { type, labels: pairs.join(', '), qty, unit, ...counts };
    });
    const window = `from ${formatTime(request.begin)} to ${formatTime(request.end)}`;
    print(rows.length > 0 ? formatTable(table) : `No unpriced usage is stored ${window}.`);
  });
  if (options.exitCode && rows.length > 0) process.exitCode = 2;
}
