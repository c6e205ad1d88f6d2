import type { Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { HttpError } from './failure';
import { LIMITS } from './limits';

/** Makes requests that take much time or memory wait for their turn. A turn lasts until `over` settles. */
@Injectable()
export class Admission {
  private readonly callers = new Map<string, { readonly turns: pLimit.Limit; requests: number }>();
  private readonly largeBodies = pLimit(1);

  /** Refuses a caller who has too many waiting already. */
  heavyRequest({ userId, projectId }: Caller, over: Promise<unknown>): Promise<void> {
    const key = JSON.stringify([userId, projectId]);
    const queue = this.callers.get(key) ?? { turns: pLimit(LIMITS.heavyAtOnce), requests: 0 };
    const most = LIMITS.heavyAtOnce + LIMITS.heavyWaiting;
    if (queue.requests >= most) {
      const message = `You have ${most} reads of charges under way, which is the limit: wait for their replies`;
      throw new HttpError(429, message, { 'retry-after': '1' });
    }
    queue.requests++;
    this.callers.set(key, queue);
    void over.then(() => --queue.requests === 0 && this.callers.delete(key));
    return turnOf(queue.turns, over);
  }

  /** What a large body is parsed into takes many times its size, so the process has one at a time. */
  largeBody(over: Promise<unknown>): Promise<void> {
    return turnOf(this.largeBodies, over);
  }
}

function turnOf(turns: pLimit.Limit, over: Promise<unknown>): Promise<void> {
  return new Promise((begin) => {
    void turns(() => {
      begin();
      return over;
    });
  });
}
