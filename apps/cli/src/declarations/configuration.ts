import { Argument, type Command } from 'commander';
import type { PluginKind } from '@margay/sdk';
import type { SampleOptions } from '../commands/config';
import { reportCommand, siteCommand, type OutputOptions, type SiteOptions } from './site-command';

const KINDS: readonly PluginKind[] = ['fetcher', 'collector', 'rating', 'storage'];

export function declareConfigurationCommands(program: Command): void {
  const config = program.command('config').description('check a configuration, or print one to start from');
  reportCommand(config, 'check', 'load configuration, metrics, policy and plugins, with no network').action(
    async (options: SiteOptions & OutputOptions) =>
      (await import('../commands/config.js')).checkConfig(options),
  );
  siteCommand(config, 'sample', "print a commented configuration, with the selected plugins' options")
    .option('--markdown', 'print the options and metric keys as Markdown tables')
    .action(async (options: SampleOptions) => (await import('../commands/config.js')).printSample(options));

  const plugin = program.command('plugin').description('list plugins, or begin one of your own');
  reportCommand(plugin, 'list', 'show the bundled, installed and selected plugins').action(
    async (options: SiteOptions & OutputOptions) =>
      (await import('../commands/plugin.js')).listPlugins(options),
  );
  plugin
    .command('new')
    .description('write a small working plugin package into ./<name>')
    .addArgument(new Argument('<kind>').choices(KINDS))
    .argument('<name>', 'lower-case letters, digits, - and _')
    .action(async (kind: PluginKind, name: string) =>
      (await import('../commands/plugin.js')).newPlugin(kind, name),
    );
}
