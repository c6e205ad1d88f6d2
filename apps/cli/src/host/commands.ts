import type { Command } from 'commander';
import { PORT, siteCommand } from '../common/site-command';
import type { ServeOptions } from './serve';

export function declareHostCommands(program: Command): void {
  siteCommand(program, 'serve', 'run the API, the console and the processor together')
    .option(...PORT)
    .action(async (options: ServeOptions) =>
      (await import('./serve.js')).serve(options, { processor: true }),
    );
  siteCommand(program, 'api', 'run the API and the console alone')
    .option(...PORT)
    .action(async (options: ServeOptions) =>
      (await import('./serve.js')).serve(options, { processor: false }),
    );
}
