/** Lets any number of writes run together, but a delete only alone, each in the order of asking. */
export class Turns {
  private lastDelete: Promise<unknown> = Promise.resolve();
  private readonly writes = new Set<Promise<unknown>>();

  shared<T>(work: () => Promise<T>): Promise<T> {
    const write: Promise<T> = this.lastDelete.then(work).finally(() => this.writes.delete(write));
    this.writes.add(write);
    return write;
  }

  alone<T>(work: () => Promise<T>): Promise<T> {
    const result = Promise.allSettled([this.lastDelete, ...this.writes]).then(work);
    this.lastDelete = Promise.allSettled([result]);
    return result;
  }
}
