import { setImmediate as pause } from 'node:timers/promises';
import { formatTime, type Doubt, type Instant } from '@margay/sdk';
import type { Part, Usage } from '@margay/usage-file';
import type { FileMetric } from '../options';

/** Rows that are over before the first period that is billed. */
export async function earlyRows(
  usage: Usage,
  metrics: readonly FileMetric[],
  first: Instant,
): Promise<Doubt[]> {
  let count = 0;
  let place: Doubt['place'];
  for (const part of usage.parts) {
    const early = await earlyLines(usage, part, metrics, first);
    count += early.count;
    if (early.count > 0) place ??= { file: part.version.file, line: early.line };
  }
  if (count === 0) return [];
  return [
    {
      code: 'rows-before-start',
      message: `Rows are not billed, because they lie before the first period, ${formatTime(first)}.`,
      advice: 'To bill them, reset their scopes to an earlier time. If they are history, accept this notice.',
      count,
      place,
    },
  ];
}

async function earlyLines(usage: Usage, { index }: Part, metrics: readonly FileMetric[], first: Instant) {
  const early = { count: 0, line: Infinity };
  const isRepeat = usage.repeats.in(index);
  // One row may hold several metrics.
  let isCounted: Uint8Array | undefined;
  for (const { name, extraArgs } of metrics) {
    for (const segment of index.metrics.get(name)?.segments ?? []) {
      if (segment.window.begin >= first) continue;
      isCounted ??= new Uint8Array(index.nextLine - index.firstLine);
      for (const [, read] of segment.blocks()) {
        for (const { line, begin, end } of read()) {
          const isEarly = (end > begin ? end : begin + (extraArgs.duration || 1)) <= first;
          if (!isEarly || isRepeat(line) || isCounted[line - index.firstLine]) continue;
          isCounted[line - index.firstLine] = 1;
          early.count++;
          early.line = Math.min(early.line, line);
        }
      }
      await pause();
    }
  }
  return early;
}
