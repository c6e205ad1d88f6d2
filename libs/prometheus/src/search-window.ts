import { isMargayError, type Period } from '@margay/sdk';
import type { PrometheusClient, ResultSeries } from './client';
import { MEMORY_SECONDS } from './spans';

/** Prometheus counts a series as present for this long after its last sample. */
const LOOKBACK_SECONDS = 300;

/**
 * Asks a query that looks `seconds` back at the end of each piece of a window, and lists all results. The
 * pieces are as long as the server allows.
 */
export async function searchWindow(
  client: PrometheusClient,
  queryOf: (seconds: number) => string,
  window: Period,
  signal: AbortSignal,
): Promise<ResultSeries[]> {
  const search = async (begin: number, end: number): Promise<ResultSeries[]> => {
    try {
      return await client.instant(queryOf(end - begin), end, signal);
    } catch (error) {
      if (!isMargayError(error, 'too-large') || end - begin <= LOOKBACK_SECONDS) throw error;
      const middle = Math.floor((begin + end) / 2);
      return (await search(begin, middle)).concat(await search(middle, end));
    }
  };
  const found: ResultSeries[][] = [];
  const first = Math.min(window.begin, window.end) - LOOKBACK_SECONDS;
  for (let begin = first; begin < window.end; begin += MEMORY_SECONDS)
    found.push(await search(begin, Math.min(begin + MEMORY_SECONDS, window.end)));
  return found.flat();
}
