import type { Period } from '@margay/sdk';
import { grouped } from '../common/grouped';
import { joined, overlaps } from '../common/periods';

/** Stands for every scope. No scope has an empty id. */
export const EVERY_SCOPE = '';

/** Doubted time of one scope. Its count is spread evenly over it, so a part has its share. */
export interface Span extends Period {
  readonly scopeId: string;
  readonly count: number;
}

export function totalCount(spans: readonly Span[]): number {
  return spans.reduce((sum, { count }) => sum + count, 0);
}

export function byScope<T extends { readonly scopeId: string }>(items: readonly T[]): Map<string, T[]> {
  return grouped(items, ({ scopeId }) => scopeId);
}

/** What is left of a span outside some periods. */
export function outside<T extends Span>(span: T, holes: readonly Period[]): T[] {
  const parts: T[] = [];
  let from = span.begin;
  for (const hole of joined(holes.filter((hole) => overlaps(hole, span)))) {
    if (hole.begin > from) parts.push(partOf(span, from, hole.begin));
    from = hole.end;
  }
  return from < span.end ? [...parts, partOf(span, from, span.end)] : parts;
}

/** Each span less the time that `others` hold for its scope. */
export function without(spans: readonly Span[], others: readonly Span[]): Span[] {
  const holes = byScope(others);
  return spans.flatMap((span) => outside(span, holes.get(span.scopeId) ?? []));
}

/** The fewest spans that say the same: none overlap, and counts of the same time are added. */
export function combined(spans: readonly Span[]): Span[] {
  return [...byScope(spans).values()].flatMap((own) => (own.length === 1 ? own : coalesced(overlaid(own))));
}

function overlaid(spans: readonly Span[]): Span[] {
  const edges = [...new Set(spans.flatMap(({ begin, end }) => [begin, end]))].sort((a, b) => a - b);
  const places = new Map(edges.map((edge, index) => [edge, index]));
  const pieces: Span[] = [];
  for (const span of spans) {
    for (let at = places.get(span.begin)!; edges[at]! < span.end; at++) {
      const piece = partOf(span, edges[at]!, edges[at + 1]!);
      pieces[at] = { ...piece, count: piece.count + (pieces[at]?.count ?? 0) };
    }
  }
  return pieces.filter(Boolean);
}

/** Neighbours are joined only at the same count for each second, which keeps later shares exact. */
function coalesced(pieces: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const piece of pieces) {
    const last = result.at(-1);
    if (last?.end === piece.begin && last.count * lengthOf(piece) === piece.count * lengthOf(last))
      result[result.length - 1] = { ...last, end: piece.end, count: last.count + piece.count };
    else result.push(piece);
  }
  return result;
}

function partOf<T extends Span>(span: T, begin: number, end: number): T {
  const upTo = (time: number) => Math.round((span.count * (time - span.begin)) / lengthOf(span));
  return { ...span, begin, end, count: upTo(end) - upTo(begin) };
}

function lengthOf({ begin, end }: Period): number {
  return end - begin;
}
