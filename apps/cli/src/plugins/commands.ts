import { Argument, type Command } from 'commander';
import type { PluginKind } from '@margay/sdk';
import { reportCommand, type OutputOptions, type SiteOptions } from '../common/site-command';

const KINDS: readonly PluginKind[] = ['fetcher', 'collector', 'rating', 'storage'];

export function declarePluginCommands(program: Command): void {
  const plugin = program.command('plugin').description('list plugins, or begin one of your own');
  reportCommand(plugin, 'list', 'show the bundled, installed and selected plugins').action(
    async (options: SiteOptions & OutputOptions) => (await import('./plugin.js')).listPlugins(options),
  );
  plugin
    .command('new')
    .description('write a small working plugin package into ./<name>')
    .addArgument(new Argument('<kind>').choices(KINDS))
    .argument('<name>', 'lower-case letters, digits, - and _')
    .action(async (kind: PluginKind, name: string) => (await import('./plugin.js')).newPlugin(kind, name));
}
