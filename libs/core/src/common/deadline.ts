import { setMaxListeners } from 'node:events';

/**
 * Runs `work` until it ends, `parent` aborts, or it shows no sign of life for `seconds` (0: no
 * limit). It rejects then even if `work` ignores its signal, which any failure aborts.
 */
export async function withDeadline<T>(
  { parent, seconds, reason }: { parent: AbortSignal; seconds: number; reason: string },
  work: (signal: AbortSignal, signOfLife: () => void) => T | Promise<T>,
): Promise<T> {
  parent.throwIfAborted();
  const own = new AbortController();
  setMaxListeners(0, own.signal, parent);
  const follow = (): void => own.abort(parent.reason);
  parent.addEventListener('abort', follow);
  const timer =
    seconds > 0
      ? setTimeout(() => own.abort(new Error(reason)), Math.min(seconds * 1000, 2 ** 31 - 1))
      : undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      own.signal.addEventListener('abort', () => reject(own.signal.reason as Error));
      Promise.resolve(work(own.signal, () => own.signal.aborted || timer?.refresh())).then(resolve, reject);
    });
  } catch (error) {
    own.abort(error);
    throw error;
  } finally {
    clearTimeout(timer);
    parent.removeEventListener('abort', follow);
  }
}
