import type { Command } from 'commander';
import { PORT, reportCommand } from '../common/site-command';
import type { DemoOptions } from './demo';

export function declareDemoCommands(program: Command): void {
  reportCommand(program, 'demo', 'rate a month of made-up usage, print the bill and serve it')
    .option(...PORT)
    .option('--no-serve', 'exit after printing the bill')
    .action(async (options: DemoOptions) => (await import('./demo.js')).demo(options));
}
