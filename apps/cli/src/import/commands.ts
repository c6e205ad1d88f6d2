import { Option, type Command } from 'commander';
import { reportCommand } from '../common/site-command';
import type { ImportCommandOptions } from './cloudkitty';

export function declareImportCommands(program: Command): void {
  const parent = program.command('import').description('take over from another rating service');
  reportCommand(parent, 'cloudkitty', "take over CloudKitty's rules, scopes and tasks; safe to repeat")
    .option('--dry-run', 'say what would be imported, and change nothing')
    .option(
      '--from <url>',
      "CloudKitty's database (default: [import_cloudkitty] or else [database] connection)",
    )
    .option('--rated-frames', "copy the v1 table rated_data_frames even if the store is not 'sql'")
    .option('--points-from <url>', "copy the rated points through the running CloudKitty's API")
    .option('--points-since <time>', 'with --points-from, begin with this month (default: the oldest)')
    .option(
      '--longest-period <seconds>',
      'with --points-from, the longest stored period (default: [collect] period)',
    )
    .option('--accept-differences', "with --points-from, go on although totals differ from CloudKitty's")
    .option('--accept-gaps', 'with --points-from, go on although CloudKitty shows no point for some time')
    .addOption(
      new Option(
        '--later-points <action>',
        "what to do with stored points far past a scope's cursor",
      ).choices(['keep', 'drop']),
    )
    .addOption(
      new Option('--decline', 'import nothing, and let processors rate from scratch').conflicts([
        'dryRun',
        'from',
        'ratedFrames',
        'laterPoints',
        'pointsFrom',
      ]),
    )
    .action(async (options: ImportCommandOptions) =>
      (await import('./cloudkitty.js')).importCloudKitty(options),
    );
}
