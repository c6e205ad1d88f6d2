import type { Command } from 'commander';
import { reportCommand } from '../common/site-command';
import type { DoctorOptions } from './doctor';

export function declareDoctorCommands(program: Command): void {
  reportCommand(program, 'doctor', 'try the configuration, and say why a bill is or will be empty')
    .option('--begin <time>', 'look at usage from this time (default: the first period to be billed)')
    .option('--end <time>', 'look at usage up to this time (default: the last period that is due)')
    .action(async (options: DoctorOptions) => (await import('./doctor.js')).doctor(options));
}
