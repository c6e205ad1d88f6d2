import type { Command } from 'commander';
import type { ProcessorOptions } from '../commands/processor';
import { reportCommand, siteCommand, type SiteOptions } from './site-command';

export function declareServiceCommands(program: Command): void {
  siteCommand(program, 'serve', 'run the API, the console and the processor together').action(
    async (options: SiteOptions) =>
      (await import('../commands/serve.js')).serve(options, { processor: true }),
  );
  siteCommand(program, 'api', 'run the API and the console alone').action(async (options: SiteOptions) =>
    (await import('../commands/serve.js')).serve(options, { processor: false }),
  );
  reportCommand(program, 'processor', 'run the processor alone')
    .option('--once', 'rate what is due, then exit: with 0 if no scope is left behind')
    .option('--until <time>', 'with --once, rate only the periods that end by this time')
    .action(async (options: ProcessorOptions) =>
      (await import('../commands/processor.js')).processor(options),
    );

  const database = program.command('db').description('look after the database');
  siteCommand(database, 'upgrade', 'create or migrate the schema, and prepare the store').action(
    async (options: SiteOptions) => (await import('../commands/db-upgrade.js')).upgradeDatabase(options),
  );
}
