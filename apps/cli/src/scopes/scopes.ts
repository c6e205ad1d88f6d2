import { Scopes, ScopesModule, scopeView, Stakes, StakesModule } from '@margay/core';
import { formatTime, InvalidInputError, NotFoundError } from '@margay/sdk';
import { timeOption } from '../common/option-values';
import { print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { announce, NOTHING_DONE } from './stake';

export interface ScopeListOptions extends SiteOptions, OutputOptions {
  readonly failing?: boolean;
}

export interface ResetOptions extends SiteOptions, OutputOptions {
  readonly to: string;
  readonly all?: boolean;
  readonly dryRun?: boolean;
}

/** Every scope has to be asked for by name, so that a forgotten argument destroys nothing. */
export function chosenScopes(ids: readonly string[], all = false): readonly string[] | 'all' {
  if (all === ids.length > 0) throw new InvalidInputError('name some scopes, or give --all, but not both');
  return all ? 'all' : [...new Set(ids)];
}

export async function listScopes(ids: readonly string[], options: ScopeListOptions): Promise<void> {
  const filter = { scopeId: ids.length > 0 ? ids : undefined, failing: options.failing };
  const scopes = (await withHost(options, ScopesModule, (host) => host.get(Scopes).list(filter))).map(
    scopeView,
  );
  const brief = scopes.map(({ scope_id, active, state, lag_seconds, pending_reset, last_error }) => ({
    ...{ scope_id, active, last_processed: state },
    ...{ lag_seconds, pending_reset, last_error },
  }));
  printRows(options, options.json ? scopes : brief, 'No scopes.');
}

export async function resetScopes(ids: readonly string[], options: ResetOptions): Promise<void> {
  const chosen = chosenScopes(ids, options.all);
  const time = timeOption('to', options.to);
  const result = await withHost(options, StakesModule, async (host) => {
    const scopes = host.get(Scopes);
    const filter = chosen === 'all' ? {} : { scopeId: chosen };
    const active = new Set((await scopes.resettable(filter, time)).map(({ scopeId }) => scopeId));
    const missing = chosen === 'all' ? [] : chosen.filter((id) => !active.has(id));
    if (missing.length > 0)
      throw new NotFoundError(`These scopes are unknown or inactive: ${missing.join(', ')}.`);
    const stake = await announce(host.get(Stakes).ofReset([...active], time));
    return { scopes: options.dryRun ? active.size : await scopes.reset(filter, time), ...stake };
  });
  const outcome = options.dryRun ? NOTHING_DONE : 'A processor carries it out.';
  printResult(options, result, () =>
    print(`Scopes to be reset to ${formatTime(time)}: ${result.scopes}. ${outcome}`),
  );
}
