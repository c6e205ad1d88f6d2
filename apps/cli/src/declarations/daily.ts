import { Option, type Command } from 'commander';
import type { ExportOptions, SummaryOptions } from '../commands/charges';
import type { ResetOptions, ScopeListOptions } from '../commands/scopes';
import type { ReprocessOptions } from '../commands/tasks';
import {
  FILTER,
  repeatable,
  reportCommand,
  siteCommand,
  windowCommand,
  withWindow,
  type OutputOptions,
  type SiteOptions,
} from './site-command';

type Options = SiteOptions & OutputOptions;

const charges = () => import('../commands/charges.js');
const scopes = () => import('../commands/scopes.js');
const tasks = () => import('../commands/tasks.js');
const modules = () => import('../commands/modules.js');

export function declareDailyCommands(program: Command): void {
  declareCharges(program);
  declareScopes(program.command('scope').description('see how far scopes are rated, or reset them'));
  declareTasks(program);
  declareModules(program.command('module').description('choose which rating modules run, and in what order'));
}

function declareCharges(program: Command): void {
  windowCommand(program, 'summary', 'sum quantities and prices')
    .option(...FILTER)
    .option('-g, --groupby <keys>', 'labels, type, time, or time-d, -w, -m, -y; may be repeated', repeatable)
    .option('--fields <list>', "figures in place of the sums, such as 'MAX(qty) AS peak'")
    .option('--sort <figure>', 'order by this figure; -rate puts the dearest first')
    .action(async (options: SummaryOptions) => (await charges()).summary(options));
  withWindow(siteCommand(program, 'export', 'write every rated point as CSV, JSON Lines or FOCUS'))
    .option(...FILTER)
    .addOption(new Option('--format <name>', 'file format').choices(['csv', 'jsonl', 'focus']).default('csv'))
    .option('-o, --output <file>', 'write this file, whole or not at all, in place of standard output')
    .action(async (options: ExportOptions) => (await charges()).exportCharges(options));
}

function declareScopes(scope: Command): void {
  reportCommand(scope, 'list [scope...]', 'list the scopes, with their lag and last error')
    .option('--failing', 'only those whose last attempt failed')
    .action(async (ids: string[], options: ScopeListOptions) => (await scopes()).listScopes(ids, options));
  reportCommand(scope, 'reset [scope...]', 'drop the charges of scopes from a time on, and rate them again')
    .requiredOption('--to <time>', 'the begin of the first period to drop')
    .option('--all', 'every active scope')
    .action(async (ids: string[], options: ResetOptions) => (await scopes()).resetScopes(ids, options));
}

function declareTasks(program: Command): void {
  reportCommand(program, 'reprocess [scope...]', 'schedule periods to be rated again')
    .requiredOption('--from <time>', 'the begin of the first period')
    .requiredOption('--to <time>', 'the begin of the last period, which is included')
    .requiredOption('--reason <text>', 'why, for the record')
    .option('--all', 'every active scope')
    .option('--stored', 're-rate the stored quantities and leave the source alone')
    .option('--accept-empty', 'drop the points of a period for which the source now has nothing')
    .action(async (ids: string[], options: ReprocessOptions) => (await tasks()).reprocess(ids, options));
  const task = program.command('task').description('follow or cancel reprocessing tasks');
  reportCommand(task, 'list [scope...]', 'list the tasks, newest first').action(
    async (ids: string[], options: Options) => (await tasks()).listTasks(ids, options),
  );
  reportCommand(task, 'cancel <id>', 'cancel a pending task').action(async (id: string, options: Options) =>
    (await tasks()).cancelTask(id, options),
  );
}

function declareModules(parent: Command): void {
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
