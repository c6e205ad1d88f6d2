import { counted, noticeView, type RunResult } from '@margay/core';
import { processOnce, startProcessor } from '@margay/processor';
import { InvalidInputError, parseTime, type Instant } from '@margay/sdk';
import { print, printable, printResult, progressBar } from '../common/output';
import { openSession, type Session } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal, untilAborted } from '../common/stop-signal';
import { noticeText } from '../notices/notice-text';

export interface ProcessorOptions extends SiteOptions, OutputOptions {
  readonly once?: boolean;
  readonly strict?: boolean;
  readonly until?: string;
}

const PROBLEMS_SHOWN = 20;
const NOTICES_SHOWN = 20;

export async function processor(options: ProcessorOptions): Promise<void> {
  if (options.until !== undefined && !options.once) throw new InvalidInputError('--until needs --once');
  if (options.strict && !options.once) throw new InvalidInputError('--strict needs --once');
  const until = options.until === undefined ? undefined : parseTime(options.until);
  const stopping = stopSignal();
  const session = await openSession(options, {
    quiet: options.once === true && process.stderr.isTTY === true,
  });
  if (options.once) {
    const result = await rateWhatIsDue(session, stopping, until);
    printResult(options, toJson(result), () => printRun(result));
    if (result.problems.length > 0) process.exitCode = 1;
    else if (options.strict && result.notices.length > 0) process.exitCode = 2;
    return;
  }
  const running = await startProcessor(
    session.site,
    session.logger,
    { sources: session.sources, rank: 0 },
    stopping,
  );
  await untilAborted(stopping);
  await running.close();
}

/** One run, with a progress bar on a terminal. */
export async function rateWhatIsDue(
  session: Session,
  signal: AbortSignal,
  until?: Instant,
): Promise<RunResult> {
  const bar = progressBar('periods');
  try {
    return await processOnce(session.site, session.logger, {
      ...{ sources: session.sources, rank: 0, quiet: true, signal, until },
      onProgress: bar && (({ done, total, points }) => bar.update(done, total, `${points} points`)),
    });
  } finally {
    bar?.stop();
  }
}

function toJson({ problems, notices, ...counts }: RunResult): object {
  return {
    ...counts,
    problems: problems.map(({ scopeId, error }) => ({ scope_id: scopeId, error })),
    notices: notices.map(noticeView),
  };
}

function printRun({ points, skipped, unpriced, late, problems, notices }: RunResult): void {
  const sentences = [
    `Rated ${points} points.`,
    unpriced > 0 &&
      `${unpriced} had no price; 'margay unpriced --month MONTH' lists them, and a rate card prices them.`,
    skipped > 0 && `Skipped ${skipped} values that were NaN or infinite.`,
    late > 0 && `Billed ${counted(late, 'point')} that came late.`,
  ];
  print(sentences.filter(Boolean).join(' '));
  const shown = notices.slice(0, NOTICES_SHOWN).map(noticeText);
  if (notices.length > shown.length)
    shown.push(`and ${notices.length - shown.length} more; see 'margay notice list'`);
  if (shown.length > 0) process.stderr.write(`${shown.join('\n')}\n`);
  if (problems.length === 0) return;
  const lines = problems
    .slice(0, PROBLEMS_SHOWN)
    .map(
      ({ scopeId, error }) =>
        `  ${scopeId === null ? '' : `${printable(scopeId)}: `}${error.split('\n').map(printable).join('\n    ')}`,
    );
  if (problems.length > PROBLEMS_SHOWN)
    lines.push(`  and ${problems.length - PROBLEMS_SHOWN} more; see 'margay scope list'`);
  process.stderr.write(
    `Left behind, and not billed as zero. Run again once the cause is mended:\n${lines.join('\n')}\n`,
  );
}
