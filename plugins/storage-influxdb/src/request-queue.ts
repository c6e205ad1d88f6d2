import pLimit from 'p-limit';

/** More would only queue inside the server, and run into its write time-out of ten seconds. */
const MAX_IN_FLIGHT = 3;
/** After a request that took this long, they go one at a time until one is quick again. */
const SLOW_MS = 1500;

/**
 * Sends the requests of each write in the order of asking. Writes that shared the connections would
 * all end together, and leave the server idle while the next ones are rated.
 */
export class RequestQueue {
  private readonly mutex = pLimit(1);
  /** These never reject. */
  private readonly inFlight = new Set<Promise<unknown>>();
  private allowed = MAX_IN_FLIGHT;

  constructor(
    private readonly post: (body: string) => Promise<void>,
    private readonly milliseconds = () => performance.now(),
  ) {}

  /** After a failure it starts no further request, but waits for its own, so that none can land after a later delete. */
  async send(bodies: Iterable<string>): Promise<void> {
    const failures: unknown[] = [];
    const fail = (error: unknown) => failures.push(error);
    const own: Promise<unknown>[] = [];
    await this.mutex(async () => {
      for (const body of bodies) {
        while (this.inFlight.size >= this.allowed) await Promise.race(this.inFlight);
        if (failures.length > 0) return;
        own.push(this.start(body, fail));
      }
    }).catch(fail);
    await Promise.all(own);
    if (failures.length > 0) throw failures[0];
  }

  private start(body: string, fail: (error: unknown) => void): Promise<void> {
    const started = this.milliseconds();
    const request = this.post(body)
      .catch(fail)
      .finally(() => {
        this.allowed = this.milliseconds() - started > SLOW_MS ? 1 : MAX_IN_FLIGHT;
        this.inFlight.delete(request);
      });
    this.inFlight.add(request);
    return request;
  }
}
