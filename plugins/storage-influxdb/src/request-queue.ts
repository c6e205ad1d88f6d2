import pLimit from 'p-limit';

/** More would only queue inside the server, and run into its write time-out of ten seconds. */
export const MAX_IN_FLIGHT = 3;

/**
 * Sends the requests of each write in the order of asking. Writes that shared the connections would
 * all end together, and leave the server idle while the next ones are rated.
 */
export class RequestQueue {
  private readonly turns = pLimit(1);
  /** These never reject. */
  private readonly inFlight = new Set<Promise<unknown>>();

  constructor(private readonly post: (body: string) => Promise<void>) {}

  /** After a failure it starts no further request, but waits for its own, so that none can land after a later delete. */
  async send(bodies: Iterable<string>): Promise<void> {
    const failures: unknown[] = [];
    const fail = (error: unknown) => failures.push(error);
    const own: Promise<unknown>[] = [];
    await this.turns(async () => {
      for (const body of bodies) {
        while (this.inFlight.size >= MAX_IN_FLIGHT) await Promise.race(this.inFlight);
        if (failures.length > 0) return;
        const request: Promise<unknown> = this.post(body)
          .catch(fail)
          .finally(() => this.inFlight.delete(request));
        this.inFlight.add(request);
        own.push(request);
      }
    }).catch(fail);
    await Promise.all(own);
    if (failures.length > 0) throw failures[0];
  }
}
