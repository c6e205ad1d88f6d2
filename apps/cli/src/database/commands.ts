import type { Command } from 'commander';
import { siteCommand, type SiteOptions } from '../common/site-command';

export function declareDatabaseCommands(program: Command): void {
  const database = program.command('db').description('look after the database');
  siteCommand(database, 'upgrade', 'create or migrate the schema, and prepare the store').action(
    async (options: SiteOptions) => (await import('./upgrade.js')).upgradeDatabase(options),
  );
}
