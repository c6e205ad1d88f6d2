import {
  Audit,
  AuditModule,
  auditView,
  counted,
  OPERATOR,
  type AuditRequest,
  type AuditResult,
} from '@margay/core';
import { InvalidInputError } from '@margay/sdk';
import { formatTable, print, printable, printResult, progressBar } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';
import { selectionOption, type SelectionOptions } from '../common/window';

export interface AuditOptions extends SiteOptions, OutputOptions, SelectionOptions {
  readonly fix?: boolean;
}

const MEANINGS = {
  more: 'the source has usage that is not billed',
  less: 'the source has less than is billed',
  changed: 'the source has other usage in the place of what is billed',
  gone: 'the source no longer has it; --fix leaves these periods alone',
};

export async function audit(options: AuditOptions): Promise<void> {
  if (options.month === undefined && (options.begin === undefined || options.end === undefined))
    throw new InvalidInputError('give --month, or both --begin and --end');
  const request = {
    scopeIds: options.scope,
    fixBy: options.fix ? OPERATOR.userId : undefined,
  };
  const signal = stopSignal();
  const result = await withHost(options, AuditModule, async (host) =>
    run(host.get(Audit), { ...(await selectionOption(host, options)), ...request }, signal),
  );
  if (!result) {
    process.stderr.write('margay: cancelled\n');
    process.exitCode = 130;
    return;
  }
  const view = auditView(result);
  printResult(options, view, () => printAudit(view, options));
  if (!view.agree) process.exitCode = 2;
}

/** Gives nothing if it is interrupted. */
async function run(
  auditor: Audit,
  request: AuditRequest,
  signal: AbortSignal,
): Promise<AuditResult | undefined> {
  const bar = progressBar('periods');
  try {
    for await (const event of auditor.run(request, signal)) {
      if ('result' in event) return event.result;
      bar?.update(event.progress.done, event.progress.total);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    bar?.stop();
  }
}

function printAudit(view: ReturnType<typeof auditView>, { fix }: AuditOptions): void {
  const { agree, differences, fixable_periods: fixable, scheduled_periods: scheduled } = view;
  print(
    `Compared ${counted(view.periods, 'period')} of ${counted(view.scopes, 'scope')}. Source and store ${agree ? 'agree' : 'differ'}.`,
  );
  if (!agree) print(`\n${formatTable(differences)}\n`);
  for (const [kind, meaning] of Object.entries(MEANINGS))
    if (differences.some((row) => row.kind === kind)) print(`${kind}: ${meaning}.`);
  for (const { begin, end, message } of view.unvouched)
    print(`Not vouched for from ${begin} to ${end}: ${printable(message)}`);
  for (const warning of view.warnings) print(`Warning: ${warning}`);
  if (!fix && fixable > 0)
    print(`With --fix, ${counted(fixable, 'period')} would be reprocessed to match the source.`);
  if (!fix || agree) return;
  const already = fixable > scheduled ? ` Tasks for ${fixable - scheduled} more were pending already.` : '';
  print(
    `Scheduled ${counted(scheduled, 'period')} for reprocessing, which a processor carries out.${already}`,
  );
}
