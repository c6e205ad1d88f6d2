import { Option, type Command } from 'commander';
import { repeatable } from '../common/site-command';
import type { InitOptions } from './init';

export const SOURCES = ['file', 'prometheus', 'kubernetes', 'openstack', 'slurm'] as const;

const EXAMPLES = `
Examples:
  margay init                                    with made-up usage, to try things out
  margay init usage.csv
  margay init http://localhost:9090 --scope-key tenant
  margay init https://keystone.example.org/v3 --source openstack    with an openrc sourced`;

export function declareInitCommands(program: Command): void {
  program
    .command('init')
    .description('write a working configuration into this folder')
    .argument('[place]', 'a usage file or folder, or the address of Prometheus or Keystone, to propose from')
    .addOption(
      new Option('--source <source>', 'where the usage is (default: by the place, or else file)').choices(
        SOURCES,
      ),
    )
    .option('--scope-key <label>', 'the label or column that says who pays')
    .option('--option <name=value>', "an option of the source's section; may be repeated", repeatable)
    .addHelpText('after', EXAMPLES)
    .action(async (place: string | undefined, options: InitOptions) =>
      (await import('./init.js')).init(place, options),
    );
}
