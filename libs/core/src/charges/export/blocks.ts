import type { Column, Instant, Pacer, Period } from '@margay/sdk';
import { grouped } from '../../common/grouped';
import type { Layout } from './layout';

/** The lines of one scope, period and type, without their head. */
export interface Block extends Pick<Column, 'scopeId' | 'type'> {
  readonly period: Period;
  readonly tails: string[];
}

/** Oldest first, and then by scope and type. The periods of a run share one text. */
export async function blocksOf(columns: readonly Column[], layout: Layout, pacer: Pacer): Promise<Block[]> {
  const blocks: Block[] = [];
  for (const [scopeId, ofScope] of grouped(columns, (column) => column.scopeId)) {
    for (const [type, own] of grouped(ofScope, (column) => column.type)) {
      const byLength = new Map<number, Map<Instant, string[]>>();
      await pacer.map(own, (column) => {
        const tailOf = layout.tails(column);
        for (const run of column.runs) {
          const { seconds } = run;
          const byBegin = byLength.get(seconds) ?? byLength.set(seconds, new Map()).get(seconds)!;
          const tail = tailOf(run);
          for (let { begin } = run, left = run.count; left > 0; left--, begin += seconds) {
            if (byBegin.get(begin)?.push(tail)) continue;
            byBegin.set(begin, [tail]);
            blocks.push({
              scopeId,
              type,
              period: { begin, end: begin + seconds },
              tails: byBegin.get(begin)!,
            });
          }
        }
      });
      if (pacer.due) await pacer.pause();
    }
  }
  return pacer.sort(blocks, (a, b) => a.period.begin - b.period.begin);
}
