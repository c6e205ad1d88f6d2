import type { Command } from 'commander';
import {
  repeatable,
  reportCommand,
  siteCommand,
  type OutputOptions,
  type SiteOptions,
} from '../common/site-command';
import type { TokenOptions } from './tokens';

export function declareTokenCommands(program: Command): void {
  const commands = () => import('./tokens.js');
  const token = program.command('token').description('look after the tokens of auth_strategy = token');
  reportCommand(token, 'create <user>', 'make a token and print it, this once')
    .option('--role <role>', 'admin, member, reader or a role of your policy; may be repeated', repeatable)
    .option('--project <id>', 'the scope whose charges it may read')
    .option('--finance', 'it may read every charge and statement')
    .option('--account <id>', 'the account whose statements it may read')
    .option('--expires <time>', 'when it stops working (default: never)')
    .action(async (user: string, options: TokenOptions) => (await commands()).createToken(user, options));
  reportCommand(token, 'list', 'list the tokens, without their secrets').action(
    async (options: SiteOptions & OutputOptions) => (await commands()).listTokens(options),
  );
  siteCommand(token, 'revoke <id>', 'make a token stop working, at once').action(
    async (id: string, options: SiteOptions) => (await commands()).revokeToken(id, options),
  );
}
