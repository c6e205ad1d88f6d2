import type { Command } from 'commander';
import { siteCommand, type SiteOptions } from '../common/site-command';

export function declareHostCommands(program: Command): void {
  siteCommand(program, 'serve', 'run the API, the console and the processor together').action(
    async (options: SiteOptions) => (await import('./serve.js')).serve(options, { processor: true }),
  );
  siteCommand(program, 'api', 'run the API and the console alone').action(async (options: SiteOptions) =>
    (await import('./serve.js')).serve(options, { processor: false }),
  );
}
