import { ModuleStates, moduleView, RatingChainModule } from '@margay/core';
import { InvalidInputError } from '@margay/sdk';
import { formatTable, print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

type Options = SiteOptions & OutputOptions;

export async function listModules(options: Options): Promise<void> {
  const states = await withHost(options, RatingChainModule, (host) => host.get(ModuleStates).list());
  printRows(options, states.map(moduleView), 'No modules are loaded.');
}

export async function updateModule(
  name: string,
  changes: { enabled?: boolean; priority?: number },
  options: Options,
): Promise<void> {
  const state = await withHost(options, RatingChainModule, (host) =>
    host.get(ModuleStates).update(name, changes),
  );
  const { enabled = state.enabled, priority = state.priority } = changes;
  if (enabled !== state.enabled || priority !== state.priority) {
    throw new InvalidInputError(`the module '${name}' is always enabled, at priority ${state.priority}`);
  }
  const view = moduleView(state);
  printResult(options, view, () => print(formatTable([view])));
}

export async function setPriority(name: string, priority: string, options: Options): Promise<void> {
  if (!/^[1-9]\d{0,8}$/.test(priority)) {
    throw new InvalidInputError(`the priority must be a whole number from 1 to 999999999, not '${priority}'`);
  }
  await updateModule(name, { priority: Number(priority) }, options);
}
