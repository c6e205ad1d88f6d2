import { Command } from 'commander';
import { declareGuideCommands } from './declarations/guides';
import { declareImportCommands } from './declarations/import';
import { declarePricingCommands } from './declarations/pricing';
import { declareConfigurationCommands } from './declarations/configuration';
import { declareDailyCommands } from './declarations/daily';
import { declareServiceCommands } from './declarations/service';
import { declareTokenCommands } from './declarations/token';
import { declareStorageCommands } from './declarations/storage';

/** Runs the `margay` command. Only commander is loaded until a command is chosen, so that help is instant. */
export function main(argv: readonly string[]): void {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { version } = require('../package.json') as { version: string };
  const program = new Command('margay')
    .description('Turns metered usage into exact, explainable charges.')
    .version(version)
    .showHelpAfterError('(add --help for usage)');
  declareGuideCommands(program);
  declareServiceCommands(program);
  declarePricingCommands(program);
  declareConfigurationCommands(program);
  declareDailyCommands(program);
  declareTokenCommands(program);
  declareStorageCommands(program);
  declareImportCommands(program);

  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
    process.exit();
  });
  void program.parseAsync(argv).catch(fail).finally(exitWhenFlushed);
}

/** An expected failure is told in its own words; a bug keeps its stack. */
async function fail(error: unknown): Promise<void> {
  const { isMargayError } = await import('@margay/sdk');
  const lines = isMargayError(error) ? error.message.split('\n') : [(error as Error).stack ?? String(error)];
  process.stderr.write(lines.map((line) => `margay: ${line}\n`).join(''));
  process.exitCode = 1;
}

/** A plugin that leaves a timer or a socket open must not keep a finished command alive. */
function exitWhenFlushed(): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
