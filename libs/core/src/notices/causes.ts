import { createHash } from 'node:crypto';
import { ALL_TIME, type FiledDoubt } from './notice';
import { combined, EVERY_SCOPE, joined, overlaps, type Span } from './spans';

/** The doubts that make one notice, under the words of the latest. */
export interface Cause {
  readonly key: string;
  readonly doubt: FiledDoubt;
  readonly types: readonly string[];
  readonly spans: readonly Span[];
}

export function keyOf(doubt: Pick<FiledDoubt, 'origin' | 'basis' | 'code' | 'subject'>): string {
  const parts = [doubt.origin, doubt.basis, doubt.code, doubt.subject ?? ''];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

export function causesOf(doubts: readonly FiledDoubt[]): Cause[] {
  const byKey = new Map<string, FiledDoubt[]>();
  for (const doubt of doubts) {
    const name = [doubt.origin, doubt.basis, doubt.code, doubt.subject].join('\0');
    if (!byKey.get(name)?.push(doubt)) byKey.set(name, [doubt]);
  }
  return [...byKey.values()].flatMap(episodesOf).map((own) => ({
    key: keyOf(own[0]!),
    doubt: { ...own.at(-1)!, place: own.find(({ place }) => place)?.place },
    types: [...new Set(own.flatMap(({ type }) => type ?? []))],
    spans: combined(own.flatMap(spansOf)),
  }));
}

/** Two outages are two causes, though they are told in the same words. */
function episodesOf(doubts: FiledDoubt[]): FiledDoubt[][] {
  if (doubts[0]?.basis !== 'gap') return [doubts];
  return joined(doubts.map(({ window = ALL_TIME }) => window)).map((episode) =>
    doubts.filter(({ window = ALL_TIME }) => overlaps(window, episode)),
  );
}

/** A count that is not told by scope is kept with the first. */
function spansOf({ scopeIds = [EVERY_SCOPE], window = ALL_TIME, count = 0 }: FiledDoubt): Span[] {
  const { begin, end } = window;
  if (begin >= end) return [];
  return scopeIds.map((scopeId, index) => ({ scopeId, begin, end, count: index === 0 ? count : 0 }));
}
