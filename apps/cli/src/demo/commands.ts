import type { Command } from 'commander';
import { reportCommand } from '../common/site-command';
import type { DemoOptions } from './demo';

export function declareDemoCommands(program: Command): void {
  reportCommand(program, 'demo', 'rate a month of made-up usage, print the bill and serve it')
    .option('--port <port>', 'port to listen on, or 0 for any free one (default: 8889)')
    .option('--no-serve', 'exit after printing the bill')
    .action(async (options: DemoOptions) => (await import('./demo.js')).demo(options));
}
