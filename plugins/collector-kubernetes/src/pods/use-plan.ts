import type { Period } from '@margay/sdk';
import { grouped } from './grouped';
import type { Stay } from './stays';

/** One query for cAdvisor's samples, and the stays that it serves. */
export interface UseQuery {
  readonly namespaces: string[];
  readonly span: Period;
  readonly stays: Stay[];
}

const HOUR = 3600;
/** How much of pods' time one reply should cover, which bounds memory. */
const POD_SECONDS = 2000 * HOUR;
/** Keeps a query below the 16 KiB that VictoriaMetrics takes. */
const NAMESPACES = 200;

/** Packs namespaces into few queries. Time is cut, into whole hours, only if one namespace is too large. */
export function planUse(stays: readonly Stay[], window: Period): UseQuery[] {
  const byNamespace = grouped(stays, ({ state }) => state.labels.namespace!);
  const largest = [...byNamespace.values()].reduce((most, own) => Math.max(most, secondsIn(own, window)), 1);
  const step =
    Math.max(1, Math.floor((Math.ceil((window.end - window.begin) / HOUR) * POD_SECONDS) / largest)) * HOUR;
  const queries: UseQuery[] = [];
  for (let begin = window.begin; begin < window.end; begin += step) {
    const span = { begin, end: Math.min(window.end, begin + step) };
    let room = 0;
    for (const [namespace, own] of byNamespace) {
      const size = secondsIn(own, span);
      if (size === 0) continue;
      if (size > room || queries.at(-1)!.namespaces.length === NAMESPACES) {
        queries.push({ namespaces: [], span, stays: [] });
        room = POD_SECONDS;
      }
      room -= size;
      queries.at(-1)!.namespaces.push(namespace);
      for (const stay of own) queries.at(-1)!.stays.push(stay);
    }
  }
  return queries;
}

function secondsIn(stays: readonly Stay[], { begin, end }: Period): number {
  return stays.reduce(
    (sum, stay) => sum + Math.max(0, Math.min(end, stay.end) - Math.max(begin, stay.begin)),
    0,
  );
}
