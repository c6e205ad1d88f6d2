import type { StorageDriver } from '@margay/sdk';

import type { SearchServer } from '../../servers';
import { type Backend, openDriver } from './drivers';

/** One server under test, shared by the groups of tests that run on it. */
export class Subject {
  server!: SearchServer;
  private names = 0;

  constructor(readonly backend: Backend) {}

  newName(): string {
    return `points-${++this.names}`;
  }

  open(index: string, options: object = {}): Promise<Required<StorageDriver>> {
    return openDriver(this.backend, { host: this.server.url, index_name: index, ...options });
  }

  async prepared(index = this.newName(), options: object = {}): Promise<Required<StorageDriver>> {
    const driver = await this.open(index, options);
    await driver.prepare();
    return driver;
  }

  /** What a dashboard would find with this query. */
  async count(index: string, query: object = { match_all: {} }): Promise<number> {
    return (await this.server.request<{ count: number }>('POST', `/${index}/_count`, { query })).count;
  }
}
