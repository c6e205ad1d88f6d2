import {
  STORAGE_DRIVER,
  type Period,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { blaming } from '../common/step-failure';
import { Site } from '../site/site';

/** The store as the host's own work reads it, with no caller to restrict. People read through `Reports`. */
@Injectable()
export class StoredCharges implements Pick<StorageDriver, 'total' | 'scan'> {
  private prepared?: Promise<void>;

  constructor(
    private readonly site: Site,
    @Inject(STORAGE_DRIVER) private readonly store: StorageDriver,
  ) {}

  total(query: TotalQuery): Promise<readonly Total[]> {
    return this.store.total(query);
  }

  scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    return this.store.scan(query);
  }

  /** All points of some scopes in a span, for a step of the pipeline. */
  async frames(scopeIds: readonly string[], span: Period): Promise<ScopedFrame[]> {
    await this.prepare();
    return this.asStore(async () => {
      const frames: ScopedFrame[] = [];
      for await (const frame of this.scan({ ...span, scopeIds, filters: new Map() })) frames.push(frame);
      return frames;
    });
  }

  /** Once in a process, before the pipeline first reads or writes. */
  async prepare(): Promise<void> {
    try {
      await (this.prepared ??= this.asStore(() => this.store.prepare?.()));
    } catch (error) {
      this.prepared = undefined;
      throw error;
    }
  }

  /** Blames the store for whatever `work` throws. */
  asStore<T>(work: () => T | Promise<T>): Promise<T> {
    return blaming(`storage ${this.site.storage.descriptor.name}`, work);
  }
}
