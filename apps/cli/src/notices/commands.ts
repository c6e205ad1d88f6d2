import { Option, type Command } from 'commander';
import { repeatable, reportCommand, type OutputOptions, type SiteOptions } from '../common/site-command';
import type { AuditOptions } from './audit';
import type { AcceptOptions, ListOptions } from './notices';

export function declareNoticeCommands(program: Command): void {
  const commands = () => import('./notices.js');
  const notice = program.command('notice').description('see and settle doubts about the bill');
  reportCommand(notice, 'list', 'list the open notices')
    .addOption(
      new Option('--status <status>', 'list these instead').choices(['open', 'resolved', 'accepted', 'all']),
    )
    .option('--scope <id>', 'only those that concern this scope; may be repeated', repeatable)
    .option('--begin <time>', 'only those that concern time from this on')
    .option('--end <time>', 'only those that concern time before this')
    .action(async (options: ListOptions) => (await commands()).listNotices(options));
  reportCommand(notice, 'show <id>', 'show one notice, with all of its scopes').action(
    async (id: string, options: SiteOptions & OutputOptions) => (await commands()).showNotice(id, options),
  );
  reportCommand(notice, 'accept <id>', 'take the bill as it is, in spite of a notice')
    .requiredOption('--reason <text>', 'why; it is kept with the notice')
    .action(async (id: string, options: AcceptOptions) => (await commands()).acceptNotice(id, options));

  reportCommand(
    program,
    'audit',
    'compare rated usage with the source: exit with 0 if they agree, and 2 if not',
  )
    .requiredOption('--begin <time>', 'take periods that begin at or after this')
    .requiredOption('--end <time>', 'take periods that begin before this')
    .option('--scope <id>', 'only this scope; may be repeated', repeatable)
    .option('--fix', 'schedule the reprocessing of the periods that differ')
    .action(async (options: AuditOptions) => (await import('./audit.js')).audit(options));
}
