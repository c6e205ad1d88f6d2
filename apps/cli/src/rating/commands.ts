import type { Command } from 'commander';
import { reportCommand, type OutputOptions, type SiteOptions } from '../common/site-command';

type Options = SiteOptions & OutputOptions;

const modules = () => import('./modules.js');

export function declareRatingCommands(program: Command): void {
  const parent = program.command('module').description('choose which rating modules run, and in what order');
  reportCommand(parent, 'list', 'list the rating modules').action(async (options: Options) =>
    (await modules()).listModules(options),
  );
  for (const word of ['enable', 'disable']) {
    reportCommand(parent, `${word} <module>`, `${word} a module for the periods rated from now on`).action(
      async (name: string, options: Options) =>
        (await modules()).updateModule(name, { enabled: word === 'enable' }, options),
    );
  }
  reportCommand(
    parent,
    'priority <module> <number>',
    "set a module's priority; the highest runs first",
  ).action(async (name: string, priority: string, options: Options) =>
    (await modules()).setPriority(name, priority, options),
  );
}
