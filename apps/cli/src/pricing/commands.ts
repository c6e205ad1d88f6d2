import type { Command } from 'commander';
import { FILTER, repeatable, reportCommand, siteCommand, windowCommand } from '../common/site-command';
import type { ExplainOptions } from './explain';
import type { ApplyOptions, CardOptions, PlanOptions } from './rates';
import type { SimulateOptions } from './simulate';
import type { UnpricedOptions } from './unpriced';

const MODULE = ['--module <name>', 'rating module (default: the first that has a rate card)'] as const;
const FROM = [
  '--from <time>',
  'when the card takes over: a time, or a month such as last (default: now)',
] as const;

export function declarePricingCommands(program: Command): void {
  declareRates(program.command('rates').description('keep the price list as a file'));

  windowCommand(program, 'simulate <file>', 'rate stored usage under a draft rate card, and store nothing')
    .option('--from <time>', 'when the card takes over (default: at --begin)')
    .option('--limit <rows>', 'how many of the largest movers to show', '20')
    .option(...MODULE)
    .action(async (file: string, options: SimulateOptions) =>
      (await import('./simulate.js')).simulate(file, options),
    );
  windowCommand(program, 'explain', 'show how stored charges, or a quote, came about')
    .option(...FILTER)
    .option('--offset <points>', 'how many points to skip', '0')
    .option('--limit <points>', 'how many points to explain', '10')
    .option('--quote <type>', 'explain the present price of this type, with the labels of --filter')
    .option('--qty <number>', 'with --quote, the quantity (default: 1)')
    .action(async (options: ExplainOptions) => (await import('./explain.js')).explain(options));
  windowCommand(program, 'unpriced', 'list the usage that no rule had a price for')
    .option(...FILTER)
    .option('--groupby <labels>', 'labels, with commas (default: those the rules look at)', repeatable)
    .option('--exit-code', 'exit with 2 if there is any')
    .action(async (options: UnpricedOptions) => (await import('./unpriced.js')).unpriced(options));
}

function declareRates(rates: Command): void {
  const commands = () => import('./rates.js');
  siteCommand(rates, 'export', 'print the price list as a rate card')
    .option('--from <time>', 'leave out the rules that ended by then (default: now)')
    .option(...MODULE)
    .action(async (options: CardOptions) => (await commands()).exportCard(options));
  siteCommand(rates, 'schema', 'print the JSON Schema of a rate card, for editors')
    .option(...MODULE)
    .action(async (options: CardOptions) => (await commands()).printSchema(options));
  reportCommand(rates, 'plan <file>', 'show what applying a rate card would change')
    .option(...FROM)
    .option('--exit-code', 'exit with 2 if there is a difference')
    .option(...MODULE)
    .action(async (file: string, options: PlanOptions) => (await commands()).plan(file, options));
  reportCommand(rates, 'apply <file>', 'replace the price list with a rate card, and enable its module')
    .option(...FROM)
    .option('--force', 'accept a --from in the past')
    .option('--reprocess', 'have the processor re-rate what is stored since --from')
    .option(...MODULE)
    .action(async (file: string, options: ApplyOptions) => (await commands()).apply(file, options));
}
