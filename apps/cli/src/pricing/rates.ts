import { counted, OPERATOR, planDocument, PricingModule, RateCards, type CardPlan } from '@margay/core';
import { formatTime, type Instant } from '@margay/sdk';
import { formatTable, print, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { startOption } from '../common/window';
import { printWarnings, withCardFile } from './card-file';

export interface CardOptions extends SiteOptions, OutputOptions {
  readonly from?: string;
  readonly module?: string;
}

export interface PlanOptions extends CardOptions {
  readonly exitCode?: boolean;
}

export interface ApplyOptions extends CardOptions {
  readonly force?: boolean;
  readonly reprocess?: boolean;
}

function withCards<T>(
  options: CardOptions,
  work: (cards: RateCards, target: { module?: string; from?: Instant }) => Promise<T> | T,
): Promise<T> {
  return withHost(options, PricingModule, async (host) =>
    work(host.get(RateCards), {
      module: options.module,
      from: await startOption(host, 'from', options.from),
    }),
  );
}

export async function exportCard(options: CardOptions): Promise<void> {
  const { text } = await withCards(options, (cards, target) => cards.export(target));
  process.stdout.write(text);
}

export async function printSchema(options: CardOptions): Promise<void> {
  print(JSON.stringify(await withCards(options, (cards) => cards.schema(options.module)), null, 2));
}

export async function plan(file: string, options: PlanOptions): Promise<void> {
  const plan = await withCards(options, (cards, target) =>
    withCardFile(file, (text) => cards.plan({ ...target, text })),
  );
  printResult(options, planDocument(plan), () => {
    printChanges(file, plan, 'would take effect');
    if (plan.enablesModule) print(`The module ${plan.module} would be enabled.`);
    if (plan.staleScopes > 0) printStake(plan);
  });
  if (options.exitCode && (plan.changes.length > 0 || plan.enablesModule)) process.exitCode = 2;
}

export async function apply(file: string, options: ApplyOptions): Promise<void> {
  const { force, reprocess } = options;
  const applied = await withCards(options, (cards, target) =>
    withCardFile(file, (text) => cards.apply({ ...target, force, reprocess, text }, OPERATOR.userId)),
  );
  printResult(options, planDocument(applied), () => {
    printChanges(file, applied, 'applied');
    if (applied.enablesModule) print(`The module ${applied.module} is now enabled.`);
    if (applied.reprocessedScopes > 0) {
      print(`The processor will re-rate the stored usage of ${counted(applied.reprocessedScopes, 'scope')}.`);
      printStake(applied);
    } else if (applied.staleScopes > 0 && !options.reprocess) {
      print(
        `Stored charges since then, in ${counted(applied.staleScopes, 'scope')}, are as they were. ` +
          'To re-rate them, repeat this command with --reprocess.',
      );
    }
  });
}

function printStake({ atStake: { points, price } }: CardPlan): void {
  process.stderr.write(
    `At stake in re-rating: ${counted(points, 'point')} charged at ${price.toFixed()}. 'margay simulate' shows their new price.\n`,
  );
}

function printChanges(file: string, { changes, warnings, from }: CardPlan, outcome: string): void {
  printWarnings(file, warnings);
  if (changes.length === 0) return print('No prices change.');
  const rows = changes.map(({ type, subject, before, after }) => ({
    type,
    rule: subject,
    old: before ?? '-',
    new: after ?? '-',
  }));
  print(`${formatTable(rows)}\n\n${counted(changes.length, 'change')} ${outcome} from ${formatTime(from)}.`);
}
