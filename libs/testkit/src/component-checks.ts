import assert from 'node:assert/strict';
import { stringifyJson, type Component, type MaybePromise } from '@margay/sdk';
import { check, type Check } from './check';

/** How a suite gets instances of a plugin. The suite starts and stops them. */
export interface ComponentSubject<C extends Component> {
  /** A new instance that works. */
  create(): MaybePromise<C>;
  /** A new instance whose source is down or answers with errors; null if it has no source that could fail. */
  readonly createFailing: (() => MaybePromise<C>) | null;
}

export const neverAborted = (): AbortSignal => new AbortController().signal;

/** Runs `work` on a started instance, and stops it whatever happens. */
export async function started<C extends Component, T>(
  instance: MaybePromise<C>,
  work: (component: C) => Promise<T>,
): Promise<T> {
  const component = await instance;
  try {
    await component.start?.();
    return await work(component);
  } finally {
    await component.stop?.();
  }
}

/** What a call gave, or undefined if it failed. */
export async function answerOf<T>(call: () => MaybePromise<T>): Promise<{ answer: T } | undefined> {
  try {
    return { answer: await call() };
  } catch {
    return undefined;
  }
}

export async function assertFails(method: string, call: () => unknown): Promise<void> {
  const given = await answerOf(call);
  assert.ok(!given, `${method} must reject, but gave ${stringifyJson(given?.answer).slice(0, 200)}`);
}

/** The promises that every kind of plugin makes. */
export function componentChecks<S extends ComponentSubject<Component>>(): Check<S>[] {
  return [
    check('stop is safe without a start, and can be repeated', async (subject) => {
      await (await subject.create()).stop?.();
      await started(subject.create(), async (component) => component.stop?.());
    }),

    check('start succeeds while the source is down', async ({ createFailing }) => {
      if (createFailing) await started(createFailing(), () => Promise.resolve());
    }),

    check('the health check tells a working source from a failing one', async (subject) => {
      await started(subject.create(), async (component) => component.checkHealth?.(neverAborted()));
      if (!subject.createFailing) return;
      await started(subject.createFailing(), async (component) => {
        if (component.checkHealth)
          await assertFails('checkHealth', () => component.checkHealth?.(neverAborted()));
      });
    }),
  ];
}
