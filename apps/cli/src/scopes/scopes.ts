import { Scopes, ScopesModule, scopeView } from '@margay/core';
import { formatTime, InvalidInputError, NotFoundError } from '@margay/sdk';
import { timeOption } from '../common/option-values';
import { print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface ScopeListOptions extends SiteOptions, OutputOptions {
  readonly failing?: boolean;
}

export interface ResetOptions extends SiteOptions, OutputOptions {
  readonly to: string;
  readonly all?: boolean;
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
  const count = await withHost(options, ScopesModule, async (host) => {
    const scopes = host.get(Scopes);
    if (chosen === 'all') return scopes.reset({}, time);
    const active = new Set(
      (await scopes.list({ scopeId: chosen, active: [true] })).map(({ scopeId }) => scopeId),
    );
    const missing = chosen.filter((id) => !active.has(id));
    if (missing.length > 0)
      throw new NotFoundError(`These scopes are unknown or inactive: ${missing.join(', ')}.`);
    return scopes.reset({ scopeId: chosen }, time);
  });
  printResult(options, { scopes: count }, () =>
    print(`Scopes to be reset to ${formatTime(time)}: ${count}. A processor carries it out.`),
  );
}
