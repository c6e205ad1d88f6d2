import { createHash } from 'node:crypto';
import { toStorableText } from '@margay/sdk';
import { grouped } from '../common/grouped';
import { overlaps, joined } from '../common/periods';
import { ALL_TIME, type FiledDoubt } from './notice';
import { combined, EVERY_SCOPE, type Span } from './spans';

// A source may name a scope that could never be one.
const LONGEST_ID = 255;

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
  const byKey = grouped(doubts, ({ origin, basis, code, subject }) =>
    [origin, basis, code, subject].join('\0'),
  );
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
function spansOf({ scopeIds = [], window = ALL_TIME, count = 0 }: FiledDoubt): Span[] {
  const { begin, end } = window;
  if (begin >= end) return [];
  const ids =
    scopeIds.length > 0 ? scopeIds.map((id) => toStorableText(id.slice(0, LONGEST_ID))) : [EVERY_SCOPE];
  return ids.map((scopeId, index) => ({ scopeId, begin, end, count: index === 0 ? count : 0 }));
}
