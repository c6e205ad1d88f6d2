import { Option, type Command } from 'commander';
import { reportCommand } from '../common/site-command';
import type { ListOptions, RetryOptions, TestOptions } from './events';

export function declareEventCommands(program: Command): void {
  const commands = () => import('./events.js');
  const event = program
    .command('event')
    .description('see what was sent by webhook and mail, and send it again');
  reportCommand(event, 'list', 'list the events and their deliveries, newest first')
    .addOption(
      new Option('--state <state>', 'only those with such a delivery').choices([
        'pending',
        'delivered',
        'failed',
      ]),
    )
    .option('--type <type>', 'only these, such as budget.crossed')
    .option('--account <id>', 'only those of this account')
    .option('--limit <count>', 'at most so many (default: 50, or with --json all)')
    .action(async (options: ListOptions) => (await commands()).listEvents(options));
  reportCommand(
    event,
    'retry [id]',
    'send an event now, wherever it has not arrived; exit with 1 if that fails',
  )
    .addOption(
      new Option('--channel <channel>', 'only there, even if it has arrived').choices(['webhook', 'mail']),
    )
    .addOption(
      new Option('--all', 'every pending or failed delivery, in place of one event').conflicts([
        'channel',
        'to',
      ]),
    )
    .option('--to <address>', 'mail it to this address, in place of its own')
    .action(async (id: string | undefined, options: RetryOptions) => (await commands()).retry(id, options));
  reportCommand(event, 'test', 'send a test message; exit with 1 if it does not arrive')
    .option('--to <address>', 'where to mail it (default: [notify] operator_email)')
    .action(async (options: TestOptions) => (await commands()).sendTest(options));
}
