import {
  DataFrame,
  DataPoint,
  scopeOf,
  toFrames,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';

const EVERYTHING: PointQuery = {
  begin: 0,
  end: Number.MAX_SAFE_INTEGER,
  scopeIds: 'all',
  filters: new Map(),
};

/** A store with a journal that knows a scope by its label, as InfluxDB does. Without provenance it is one of SDK 1.0. */
export class LabelStore {
  private memory = new MemoryStorage();
  private scopeKey?: string;

  constructor(private readonly keepsProvenance: boolean) {}

  async open(scopeKey: string): Promise<StorageDriver> {
    if (scopeKey !== this.scopeKey) await this.regroup((this.scopeKey = scopeKey));
    const { memory, keepsProvenance } = this;
    const kept = (frames: readonly ScopedFrame[]) =>
      keepsProvenance ? frames : frames.map(({ scopeId, frame }) => ({ scopeId, frame: bare(frame) }));
    return {
      ...(keepsProvenance && { keepsProvenance }),
      append: (frames) => memory.append(kept(frames)),
      replace: (frames) => memory.replace(kept(frames)),
      delete: (request) => memory.delete(request),
      total: (query) => memory.total(query),
      retrieve: (query) => memory.retrieve(query),
      scan: (query) => memory.scan(query),
    };
  }

  private async regroup(scopeKey: string): Promise<void> {
    const points = [];
    for await (const { frame } of this.memory.scan(EVERYTHING)) {
      for (const [type, point] of frame.iterPoints())
        points.push({ scopeId: scopeOf(point.series, scopeKey), period: frame.period, type, point });
    }
    this.memory = new MemoryStorage();
    await this.memory.append(toFrames(points));
  }
}

function bare(frame: DataFrame): DataFrame {
  return frame.mapPoints(({ series, qty, price }) => new DataPoint({ series, qty, price }));
}
