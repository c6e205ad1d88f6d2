/** Any number of shared holders run together, and an exclusive one alone, each in the order of asking. */
export class ReadWriteLock {
  private lastExclusive: Promise<unknown> = Promise.resolve();
  private readonly sharers = new Set<Promise<unknown>>();

  shared<T>(work: () => Promise<T>): Promise<T> {
    const result: Promise<T> = this.lastExclusive.then(work).finally(() => this.sharers.delete(result));
    this.sharers.add(result);
    return result;
  }

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    const result = Promise.allSettled([this.lastExclusive, ...this.sharers]).then(work);
    this.lastExclusive = Promise.allSettled([result]);
    return result;
  }
}
