import type { Command } from 'commander';
import {
  monthFlag,
  repeatable,
  reportCommand,
  type OutputOptions,
  type SiteOptions,
} from '../common/site-command';
import type { DescribeOptions } from './descriptions';
import type { ResetOptions, ScopeListOptions } from './scopes';
import type { ReprocessOptions } from './tasks';

type Options = SiteOptions & OutputOptions;

const DRY_RUN = ['--dry-run', 'say what is at stake, and change nothing'] as const;

const scopes = () => import('./scopes.js');
const tasks = () => import('./tasks.js');

export function declareScopeCommands(program: Command): void {
  declareScopes(program.command('scope').description('see how far scopes are rated, or reset them'));
  declareTasks(program);
}

function declareScopes(scope: Command): void {
  reportCommand(scope, 'list [scope...]', 'list the scopes, with their lag and last error')
    .option('--failing', 'only those whose last attempt failed')
    .action(async (ids: string[], options: ScopeListOptions) => (await scopes()).listScopes(ids, options));
  reportCommand(scope, 'describe [scope...]', 'show or set the names and attributes of scopes')
    .option('--name <text>', "a name in place of the fetcher's")
    .option('--attribute <key=value>', 'an attribute to set; may be repeated', repeatable)
    .option('--clear', 'first forget all that was set by hand')
    .action(async (ids: string[], options: DescribeOptions) =>
      (await import('./descriptions.js')).describeScopes(ids, options),
    );
  reportCommand(scope, 'reset [scope...]', 'drop the charges of scopes from a time on, and rate them again')
    .requiredOption('--to <time>', 'the begin of the first period to drop')
    .option('--all', 'every active scope')
    .option(...DRY_RUN)
    .action(async (ids: string[], options: ResetOptions) => (await scopes()).resetScopes(ids, options));
}

function declareTasks(program: Command): void {
  reportCommand(program, 'reprocess [scope...]', 'schedule periods to be rated again')
    .addOption(monthFlag(['from', 'to']))
    .option('--from <time>', 'the begin of the first period, which is included')
    .option('--to <time>', 'the begin of the last period, which is included')
    .requiredOption('--reason <text>', 'why, for the record')
    .option('--all', 'every active scope')
    .option('--stored', 're-rate the stored quantities and leave the source alone')
    .option('--accept-empty', 'drop stored usage of which the source now has nothing')
    .option('--keep-pushed', 'keep the points that were pushed through the API')
    .option(...DRY_RUN)
    .action(async (ids: string[], options: ReprocessOptions) => (await tasks()).reprocess(ids, options));
  const task = program.command('task').description('follow or cancel reprocessing tasks');
  reportCommand(task, 'list [scope...]', 'list the tasks, newest first').action(
    async (ids: string[], options: Options) => (await tasks()).listTasks(ids, options),
  );
  reportCommand(task, 'cancel <id>', 'cancel a pending task').action(async (id: string, options: Options) =>
    (await tasks()).cancelTask(id, options),
  );
}
