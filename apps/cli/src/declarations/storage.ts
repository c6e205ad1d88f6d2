import type { Command } from 'commander';
import type { CopyOptions } from '../commands/storage-copy';
import { repeatable, reportCommand } from './site-command';

export function declareStorageCommands(program: Command): void {
  const storage = program.command('storage').description('look after the store of rated points');
  reportCommand(
    storage,
    'copy',
    'copy rated points to another backend and compare the totals; run it again to resume',
  )
    .option('--from <backend>', 'the backend to read (default: [storage] backend)')
    .option('--to <backend>', 'the backend to write, with the options of its section')
    .option(
      '--to-config-file <file>',
      'further configuration for the target alone; may be repeated',
      repeatable,
    )
    .option('--begin <time>', 'only periods that begin at or after this time')
    .option('--end <time>', 'only periods that begin before this time')
    .option('--all', 'also copy periods whose totals agree already')
    .option('--prune', "remove the target's points where the source has none for that scope and period")
    .option('--compare-only', 'copy nothing')
    .action(async (options: CopyOptions) =>
      (await import('../commands/storage-copy.js')).copyStorage(options),
    );
}
