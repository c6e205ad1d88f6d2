import type { Command } from 'commander';
import { reportCommand, withBounds } from '../common/site-command';
import type { DoctorOptions } from './doctor';

export function declareDoctorCommands(program: Command): void {
  withBounds(reportCommand(program, 'doctor', 'try the configuration, and say why a bill would be empty'), {
    begin: 'the first period to be billed',
    end: 'the last period that is due',
  }).action(async (options: DoctorOptions) => (await import('./doctor.js')).doctor(options));
}
