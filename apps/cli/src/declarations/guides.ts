import type { Command } from 'commander';
import type { DemoOptions } from '../commands/demo';
import type { DoctorOptions } from '../commands/doctor';
import { reportCommand } from './site-command';

export function declareGuideCommands(program: Command): void {
  reportCommand(program, 'demo', 'rate a month of made-up usage, print the bill and serve it')
    .option('--port <port>', 'port to listen on, or 0 for any free one (default: 8889)')
    .option('--no-serve', 'exit after printing the bill')
    .action(async (options: DemoOptions) => (await import('../commands/demo.js')).demo(options));

  reportCommand(program, 'doctor', 'try the configuration, and say why a bill is or will be empty')
    .option('--begin <time>', 'look at usage from this time (default: the first period to be billed)')
    .option('--end <time>', 'look at usage up to this time (default: the last period that is due)')
    .action(async (options: DoctorOptions) => (await import('../commands/doctor.js')).doctor(options));
}
