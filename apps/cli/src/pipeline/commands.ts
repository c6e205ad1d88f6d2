import type { Command } from 'commander';
import { reportCommand } from '../common/site-command';
import type { ProcessorOptions } from './processor';

export function declarePipelineCommands(program: Command): void {
  reportCommand(program, 'processor', 'run the processor alone')
    .option('--once', 'rate what is due, then exit: with 0 if no scope is left behind')
    .option('--strict', 'with --once, exit with 2 if a notice is open')
    .option('--until <time>', 'with --once, rate only the periods that end by this time')
    .action(async (options: ProcessorOptions) => (await import('./processor.js')).processor(options));
}
