import {
  STORAGE_DRIVER,
  type Column,
  type Period,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { blaming } from '../common/step-failure';
import { originOf } from '../rating/originals';
import { Site } from '../site/site';
import { ProvenanceLog } from './provenance/provenance-log';
import { Provenances } from './provenance/provenances';

/** The store as the host's own work reads it, with no caller to restrict. People read through `Reports`. */
@Injectable()
export class StoredCharges implements Pick<StorageDriver, 'total' | 'scan'> {
  private prepared?: Promise<void>;

  constructor(
    private readonly site: Site,
    @Inject(STORAGE_DRIVER) private readonly store: StorageDriver,
    private readonly provenances: Provenances,
    private readonly log: ProvenanceLog,
  ) {}

  total(query: TotalQuery): Promise<readonly Total[]> {
    return this.store.total(query);
  }

  /** With the provenance that is on record, and none inferred. */
  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    for await (const scoped of this.store.scan(query)) yield* await this.provenances.recorded([scoped]);
  }

  /** Exact sums, for a step of the pipeline. */
  async totalsOf(
    scopeIds: PointQuery['scopeIds'],
    span: Period,
    grouping: Pick<TotalQuery, 'groupby' | 'byPeriod'>,
  ): Promise<readonly Total[]> {
    await this.prepare();
    const query = { ...span, ...grouping, scopeIds, filters: new Map(), maxGroups: Number.MAX_SAFE_INTEGER };
    return this.asStore(() => this.total(query));
  }

  /** The bounds of the oldest period that begins in the span and has points. */
  async oldest(scopeIds: PointQuery['scopeIds'], span: Period): Promise<Period | undefined> {
    await this.prepare();
    const query = { ...span, scopeIds, filters: new Map(), offset: 0, limit: 1 };
    return (await this.asStore(() => this.store.retrieve(query))).frames[0]?.frame.period;
  }

  /** The scopes' frames on the days for which something was pushed. */
  async *withPushed(scopeIds: readonly string[], span: Period): AsyncGenerator<ScopedFrame> {
    for (const { scopeIds: ids, ...day } of await this.log.pushedDays(scopeIds, span))
      for (const scopeId of ids) yield* await this.frames([scopeId], day);
  }

  /**
   * Call it before reading periods that will be replaced, and call its result in the transaction that
   * makes the write certain. That rejects if a point was pushed in between, which the write would drop.
   */
  async guardPushes(scopeIds: readonly string[], span: Period): Promise<() => Promise<void>> {
    const before = await this.log.count('pushes', scopeIds, span);
    return async () => {
      if ((await this.log.count('pushes', scopeIds, span)) !== before)
        throw new Error('points were pushed while the periods were being rated');
    };
  }

  /** Whether any of the scopes has collected usage in the span. */
  async holdsCollected(span: Period, scopeIds: PointQuery['scopeIds'] = 'all'): Promise<boolean> {
    if (span.end <= span.begin) return false;
    await this.prepare();
    for await (const scoped of this.store.scan({ ...span, scopeIds, filters: new Map() })) {
      const [recalled] = await this.provenances.recall([scoped]);
      if ([...recalled!.frame.iterPoints()].some(([, point]) => originOf(point) === 'collected')) return true;
    }
    return false;
  }

  /** All points of some scopes in a span, each with a provenance, for a step of the pipeline. */
  async frames(scopeIds: readonly string[], span: Period): Promise<readonly ScopedFrame[]> {
    await this.prepare();
    const stored = await this.asStore(async () => {
      const frames: ScopedFrame[] = [];
      for await (const frame of this.store.scan({ ...span, scopeIds, filters: new Map() }))
        frames.push(frame);
      return frames;
    });
    return this.provenances.recall(stored);
  }

  /**
   * The same by series, if they are all usage as it was collected, and the store can have some of them
   * overwritten in the caller's transaction.
   */
  async collectedColumns(scopeIds: readonly string[], span: Period): Promise<Column[] | undefined> {
    const { store } = this;
    if (!store.transactional || !store.scanColumns || !store.appendColumns) return undefined;
    await this.prepare();
    return this.asStore(async () => {
      const lists = [];
      for await (const columns of store.scanColumns!({ ...span, scopeIds, filters: new Map() })) {
        if (!columns.every((column) => this.provenances.isAsCollected(column))) return undefined;
        lists.push(columns);
      }
      return lists.flat();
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
