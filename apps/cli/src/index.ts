import { Command } from 'commander';
import { declareBillingCommands } from './billing/commands';
import { declareChargeCommands, declareStorageCommands } from './charges/commands';
import { declareCloudKittyCommands } from './cloudkitty/commands';
import { printableLines } from './common/printable';
import { declareConfigCommands } from './config/commands';
import { declareDatabaseCommands } from './database/commands';
import { declareDemoCommands } from './demo/commands';
import { declareDoctorCommands } from './doctor/commands';
import { declareEventCommands } from './events/commands';
import { declareHostCommands } from './host/commands';
import { declareImportCommands } from './import/commands';
import { declareInitCommands } from './init/commands';
import { declareNoticeCommands } from './notices/commands';
import { declarePipelineCommands } from './pipeline/commands';
import { declarePluginCommands } from './plugins/commands';
import { declarePricingCommands } from './pricing/commands';
import { declareRatingCommands } from './rating/commands';
import { declareScopeCommands } from './scopes/commands';
import { declareTokenCommands } from './tokens/commands';

/**
 * Under the headings of `--help`, in its order. A feature's `commands.ts` declares its commands, and imports
 * their actions only when one is chosen.
 */
const FEATURES = {
  'Get started:': [declareDemoCommands, declareInitCommands, declareDoctorCommands, declareConfigCommands],
  'Run:': [declareHostCommands, declarePipelineCommands],
  'Set prices:': [declarePricingCommands, declareRatingCommands],
  'Read charges:': [declareChargeCommands],
  'Send bills:': [declareBillingCommands, declareEventCommands],
  'Check and correct:': [declareNoticeCommands, declareScopeCommands],
  'Look after the site:': [
    declareTokenCommands,
    declareDatabaseCommands,
    declareStorageCommands,
    declarePluginCommands,
  ],
  'Replace CloudKitty:': [declareImportCommands, declareCloudKittyCommands],
};

/** All commands. Only commander is loaded until one is chosen, so that help is instant. */
export function createProgram(): Command {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { version } = require('../package.json') as { version: string };
  const program = new Command('margay')
    .description('Turns metered usage into exact, explainable charges.')
    .version(version)
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .showHelpAfterError('(add --help for usage)');
  for (const [heading, features] of Object.entries(FEATURES))
    for (const declareCommands of features) declareCommands(program.commandsGroup(heading));
  program.commandsGroup('Help:').helpCommand('help [command]', 'describe a command and its options');
  return program;
}

/** Runs the `margay` command. */
export function main(argv: readonly string[]): void {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
    process.exit();
  });
  void createProgram().parseAsync(argv).catch(fail).finally(exitWhenFlushed);
}

/** An expected failure is told in its own words; a bug keeps its stack. */
async function fail(error: unknown): Promise<void> {
  const { isMargayError } = await import('@margay/sdk');
  const lines = isMargayError(error) ? error.message.split('\n') : [(error as Error).stack ?? String(error)];
  process.stderr.write(lines.map((line) => `margay: ${printableLines(line)}\n`).join(''));
  process.exitCode = 1;
}

/** A plugin that leaves a timer or a socket open must not keep a finished command alive. */
function exitWhenFlushed(): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
