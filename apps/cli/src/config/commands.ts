import type { Command } from 'commander';
import { reportCommand, siteCommand, type OutputOptions, type SiteOptions } from '../common/site-command';
import type { SampleOptions } from './config';

export function declareConfigCommands(program: Command): void {
  const config = program.command('config').description('check a configuration, or print one to start from');
  reportCommand(config, 'check', 'load configuration, metrics, policy and plugins, with no network').action(
    async (options: SiteOptions & OutputOptions) => (await import('./config.js')).checkConfig(options),
  );
  siteCommand(config, 'sample', "print a commented configuration, with the selected plugins' options")
    .option('--markdown', 'print the options and metric keys as Markdown tables')
    .action(async (options: SampleOptions) => (await import('./config.js')).printSample(options));
}
