import { BillingFacts, BillingModule, Bookkeeper, Scopes, type Month } from '@margay/core';
import { nearestName } from '@margay/sdk';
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

/** The account that a misspelt id may stand for, or that pays for the scope of that id. */
export async function accountMeant(
  host: INestApplicationContext,
  id: string,
  month: Month,
): Promise<string | undefined> {
  const { history, calendar } = await host.get(Bookkeeper).open();
  const { accounts } = history.at(month);
  const scopeIds = (await host.get(Scopes).list()).map(({ scopeId }) => scopeId);
  const nearest = nearestName(id, [...accounts.keys(), ...scopeIds]);
  if (nearest === undefined) return undefined;
  const [span] = await host.get(BillingFacts).accountsIn(calendar.boundsOf(month));
  const meant = accounts.has(nearest) ? nearest : span?.accountOf(nearest);
  return meant === id ? undefined : meant;
}
