import { Option, type Command } from 'commander';
import {
  FILTER,
  repeatable,
  reportCommand,
  siteCommand,
  windowCommand,
  withBounds,
  withWindow,
} from '../common/site-command';
import type { ExportOptions, SummaryOptions } from './reports';
import type { CopyOptions } from './storage-copy';

const reports = () => import('./reports.js');

export function declareChargeCommands(program: Command): void {
  windowCommand(program, 'summary', 'sum the rated charges, by scope, type, label or time')
    .option(...FILTER)
    .option(
      '-g, --groupby <keys>',
      'labels, type, billing_account, time, or time-d, -w, -m, -y; may be repeated',
      repeatable,
    )
    .option('--fields <list>', "figures in place of the sums, such as 'MAX(qty) AS peak'")
    .option('--sort <figure>', 'order by this figure; -rate puts the dearest first')
    .action(async (options: SummaryOptions) => (await reports()).summary(options));
  withWindow(siteCommand(program, 'export', 'write every rated point as CSV, JSON Lines or FOCUS'))
    .option(...FILTER)
    .addOption(new Option('--format <name>', 'file format').choices(['csv', 'jsonl', 'focus']).default('csv'))
    .option('-o, --output <file>', 'write this file, whole or not at all, in place of standard output')
    .action(async (options: ExportOptions) => (await reports()).exportCharges(options));
}

export function declareStorageCommands(program: Command): void {
  const storage = program.command('storage').description('look after the store of rated points');
  const copy = 'copy rated points to another backend and compare the totals; run it again to resume';
  withBounds(reportCommand(storage, 'copy', copy))
    .option('--from <backend>', 'the backend to read (default: [storage] backend)')
    .option('--to <backend>', 'the backend to write, with the options of its section')
    .option(
      '--to-config-file <file>',
      'further configuration for the target alone; may be repeated',
      repeatable,
    )
    .option('--all', 'also copy periods whose totals agree already')
    .option('--prune', "remove the target's points where the source has none for that scope and period")
    .option('--compare-only', 'copy nothing')
    .action(async (options: CopyOptions) => (await import('./storage-copy.js')).copyStorage(options));
}
