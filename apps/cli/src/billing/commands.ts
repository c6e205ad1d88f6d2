import { Option, type Command } from 'commander';
import { MONTHS, reportCommand, siteCommand } from '../common/site-command';
import type { BudgetOptions } from './budgets';
import type { CloseOptions, ExportOptions, ListOptions, ShowOptions } from './statements';
import type { TermsOptions } from './terms';

const MONTH = ['--month <month>', `${MONTHS} (default: this)`] as const;
const FROM = ['--from <month>', `the month in which the file takes over: ${MONTHS} (default: this)`] as const;

export function declareBillingCommands(program: Command): void {
  declareTerms(program.command('billing').description('keep accounts, plans, credits and taxes as a file'));
  declareStatements(
    program.command('statement').description('read, close and export what each account owes'),
  );
  const budget = program.command('budget').description('see how the budgets of the billing file stand');
  reportCommand(budget, 'list', "list a month's budgets, with their spend and forecast")
    .option(...MONTH)
    .option('--account <id>', 'only those of this account')
    .action(async (options: BudgetOptions) => (await import('./budgets.js')).listBudgets(options));
}

function declareTerms(billing: Command): void {
  const commands = () => import('./terms.js');
  siteCommand(billing, 'export', "print a month's plans and accounts as a billing file")
    .option(...MONTH)
    .action(async (options: TermsOptions) => (await commands()).exportTerms(options));
  siteCommand(billing, 'schema', 'print the JSON Schema of a billing file, for editors').action(async () =>
    (await commands()).printSchema(),
  );
  reportCommand(billing, 'plan <file>', 'show what applying a billing file would change')
    .option(...FROM)
    .option('--month <month>', 'also show what each account would have paid for this month')
    .option('--exit-code', 'exit with 2 if there is a difference')
    .action(async (file: string, options: TermsOptions) => (await commands()).plan(file, options));
  reportCommand(billing, 'apply <file>', 'replace all plans and accounts from a month on')
    .option(...FROM)
    .action(async (file: string, options: TermsOptions) => (await commands()).apply(file, options));
  reportCommand(billing, 'history', 'list who changed the plans and accounts').action(
    async (options: TermsOptions) => (await commands()).history(options),
  );
}

function declareStatements(statement: Command): void {
  const commands = () => import('./statements.js');
  const status = () => new Option('--status <status>', 'only these').choices(['draft', 'final']);
  reportCommand(statement, 'list', "list a month's statements")
    .option(...MONTH)
    .addOption(status())
    .action(async (options: ListOptions) => (await commands()).list(options));
  reportCommand(statement, 'show <account>', "print an account's statement")
    .option(...MONTH)
    .addOption(
      new Option('--format <format>', 'default: by the name of --output, or else text')
        .choices(['text', 'csv', 'pdf'])
        .conflicts('json'),
    )
    .addOption(new Option('--output <file>', 'write it to this file').conflicts('json'))
    .option('--explain', "add each line's arithmetic, and the query for its charges")
    .action(async (account: string, options: ShowOptions) => (await commands()).show(account, options));
  reportCommand(statement, 'close', 'make the statements of a month final; exit with 1 if any has to wait')
    .requiredOption('--month <month>', MONTHS)
    .option('--account <id>', 'only this account')
    .option('--allow-paused', 'bill a scope that was set inactive as far as it is rated')
    .action(async (options: CloseOptions) => (await commands()).close(options));
  siteCommand(statement, 'export', "write a month's statements to one file, or as PDFs to a folder")
    .option(...MONTH)
    .addOption(status())
    .addOption(
      new Option('--format <format>', 'focus takes final statements only')
        .choices(['csv', 'jsonl', 'focus', 'pdf'])
        .default('csv'),
    )
    .option('--output <path>', 'the file, or for pdf the folder (default: standard output)')
    .action(async (options: ExportOptions) => (await commands()).exportMonth(options));
}
