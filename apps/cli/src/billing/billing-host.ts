import { BillingModule, type Month } from '@margay/core';
import type { INestApplicationContext } from '@nestjs/common';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { monthOption } from '../common/window';

export interface MonthOptions extends SiteOptions, OutputOptions {
  readonly month?: string;
}

/** Gives `work` the month of `--month`, or else this one. */
export function withBilling<T>(
  options: MonthOptions,
  work: (host: INestApplicationContext, month: Month) => Promise<T>,
): Promise<T> {
  return withHost(options, BillingModule, async (host) =>
    work(host, (await monthOption(host, 'month', options.month)).month),
  );
}
