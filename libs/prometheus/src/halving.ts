import { ReplyTimeoutError } from '@margay/http-client';
import { isMargayError, type Period } from '@margay/sdk';

/** Whether the server refused a request for its size. Waiting out more time-outs is the host's choice. */
export function isPastLimit(error: unknown): boolean {
  return isMargayError(error, 'too-large') && !(error instanceof ReplyTimeoutError);
}

/**
 * Runs `work` on `whole`, or on its halves for as long as they are past one of the server's limits.
 * `halve` gives undefined for what cannot be cut further.
 */
export async function inHalves<Part, Result>(
  whole: Part,
  halve: (part: Part) => readonly Part[] | undefined,
  work: (part: Part) => Promise<Result>,
): Promise<Result[]> {
  try {
    return [await work(whole)];
  } catch (error) {
    const halves = isPastLimit(error) ? halve(whole) : undefined;
    if (!halves) throw error;
    const results: Result[][] = [];
    for (const half of halves) results.push(await inHalves(half, halve, work));
    return results.flat();
  }
}

export function halveList<T>(items: readonly T[]): (readonly T[])[] | undefined {
  const middle = items.length >> 1;
  return middle === 0 ? undefined : [items.slice(0, middle), items.slice(middle)];
}

/** Cuts scopes by periods across their longer side. */
export function halveBatch<Batch extends { scopeIds: readonly string[]; periods: readonly Period[] }>(
  batch: Batch,
): Batch[] | undefined {
  return batch.scopeIds.length >= batch.periods.length
    ? halveList(batch.scopeIds)?.map((scopeIds) => ({ ...batch, scopeIds }))
    : halveList(batch.periods)?.map((periods) => ({ ...batch, periods }));
}
