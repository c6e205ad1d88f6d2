import { billingFileSchema } from '@margay/api';
import { counted, OPERATOR, PlanPreview, revisionView, TermsEditor, type TermsPlan } from '@margay/core';
import type { Decimal } from '@margay/sdk';
import { formatTable, print, printResult, printRows } from '../common/output';
import { monthOption } from '../common/window';
import { printWarnings, withCardFile } from '../pricing/card-file';
import { withBilling, type MonthOptions } from './billing-host';

export interface TermsOptions extends MonthOptions {
  readonly from?: string;
  readonly exitCode?: boolean;
}

export async function exportTerms(options: TermsOptions): Promise<void> {
  process.stdout.write(await withBilling(options, (host, month) => host.get(TermsEditor).export(month)));
}

export function printSchema(): void {
  print(JSON.stringify(billingFileSchema(), null, 2));
}

export async function plan(file: string, options: TermsOptions): Promise<void> {
  const { month, plan: preview } = await withCardFile(file, (text) =>
    withBilling(options, async (host, chosen) => {
      const { month: from } = await monthOption(host, 'from', options.from);
      const month = options.month === undefined ? undefined : chosen;
      return { month, plan: await host.get(PlanPreview).plan(text, { from, month }) };
    }),
  );
  printResult(options, preview, () => {
    printChanges(file, preview, 'would take effect');
    const { accounts } = preview;
    if (!accounts) return;
    const places = accounts.reduce(
      (most, { before, after }) => Math.max(most, before?.decimalPlaces() ?? 0, after?.decimalPlaces() ?? 0),
      2,
    );
    const text = (amount: Decimal | null) => amount?.toFixed(places);
    const rows = accounts.map(({ account, name, before, after, difference }) => ({
      account,
      name,
      before: text(before),
      after: text(after),
      difference: text(difference),
    }));
    print(
      rows.length > 0
        ? `\nTotals for ${month}:\n${formatTable(rows)}`
        : `\nNo account has anything to pay for ${month}.`,
    );
  });
  if (options.exitCode && preview.changes.length > 0) process.exitCode = 2;
}

export async function apply(file: string, options: TermsOptions): Promise<void> {
  const applied = await withCardFile(file, (text) =>
    withBilling(options, async (host) =>
      host
        .get(TermsEditor)
        .apply(text, (await monthOption(host, 'from', options.from)).month, OPERATOR.userId),
    ),
  );
  printResult(options, applied, () => printChanges(file, applied, 'applied'));
}

export async function history(options: TermsOptions): Promise<void> {
  const { revisions } = await withBilling(options, (host) =>
    host.get(TermsEditor).revisions({ offset: 0, limit: Number.MAX_SAFE_INTEGER }),
  );
  const rows = revisions
    .map(revisionView)
    .map((row) => (options.json ? row : { ...row, changes: row.changes.length }));
  printRows(options, rows, 'No billing file has been applied.');
}

function printChanges(file: string, { changes, warnings, from }: TermsPlan, outcome: string): void {
  printWarnings(file, warnings);
  if (changes.length === 0) return print(`No terms change from ${from}.`);
  const rows = changes.map(({ keys, ...change }) => ({ ...change, keys: keys.join(', ') }));
  print(`${formatTable(rows)}\n\n${counted(changes.length, 'change')} ${outcome} from ${from}.`);
}
