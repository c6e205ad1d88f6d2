import { setImmediate } from 'node:timers/promises';
import type { ScopedFrame } from '@margay/sdk';

const BATCH_POINTS = 5000;

/** Batches of whole frames. Between batches other requests are served, and `signal` is heeded. */
export async function* inBatches(
  frames: Iterable<ScopedFrame>,
  signal: AbortSignal,
): AsyncGenerator<ScopedFrame[]> {
  let batch: ScopedFrame[] = [];
  let points = 0;
  for (const scoped of frames) {
    signal.throwIfAborted();
    batch.push(scoped);
    points += scoped.frame.size;
    if (points < BATCH_POINTS) continue;
    yield batch;
    [batch, points] = [[], 0];
    await setImmediate();
  }
  if (batch.length > 0) yield batch;
}
