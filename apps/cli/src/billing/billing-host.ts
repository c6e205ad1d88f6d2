import { BillingModule, monthField, Statements, type Month } from '@margay/core';
import type { INestApplicationContext } from '@nestjs/common';
import { optionValue } from '../common/option-values';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface MonthOptions extends SiteOptions, OutputOptions {
  readonly month?: string;
}

export function monthOption(name: string, text: string | undefined): Month | undefined {
  return optionValue(name, text, monthField({}));
}

/** Gives `work` the month of `--month`, or else this one. */
export function withBilling<T>(
  options: MonthOptions,
  work: (host: INestApplicationContext, month: Month) => Promise<T>,
): Promise<T> {
  const month = monthOption('month', options.month);
  return withHost(options, BillingModule, async (host) =>
    work(host, month ?? (await host.get(Statements).currentMonth())),
  );
}
