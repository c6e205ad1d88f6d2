import { Option, type Command } from 'commander';
import {
  repeatable,
  reportCommand,
  withBounds,
  type OutputOptions,
  type SiteOptions,
} from '../common/site-command';
import type { AuditOptions } from './audit';
import type { AcceptOptions, ListOptions } from './notices';

export function declareNoticeCommands(program: Command): void {
  const commands = () => import('./notices.js');
  const notice = program.command('notice').description('see and settle doubts about the bill');
  withBounds(reportCommand(notice, 'list', 'list the open notices'))
    .addOption(
      new Option('--status <status>', 'list these instead').choices(['open', 'resolved', 'accepted', 'all']),
    )
    .option('--scope <id>', 'only those that concern this scope; may be repeated', repeatable)
    .action(async (options: ListOptions) => (await commands()).listNotices(options));
  reportCommand(notice, 'show <id>', 'show one notice, with all of its scopes').action(
    async (id: string, options: SiteOptions & OutputOptions) => (await commands()).showNotice(id, options),
  );
  reportCommand(notice, 'accept <id>', 'take the bill as it is, in spite of a notice')
    .requiredOption('--reason <text>', 'why; it is kept with the notice')
    .action(async (id: string, options: AcceptOptions) => (await commands()).acceptNotice(id, options));

  withBounds(
    reportCommand(program, 'audit', 'compare rated usage with the source; exit with 2 if they differ'),
  )
    .option('--scope <id>', 'only this scope; may be repeated', repeatable)
    .option('--fix', 'schedule the reprocessing of the periods that differ')
    .action(async (options: AuditOptions) => (await import('./audit.js')).audit(options));
}
