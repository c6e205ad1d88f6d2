import {
  STORAGE_DRIVER,
  type Column,
  type DataFrame,
  type DataPoint,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { Counters, type CounterFamily } from '../../database/counters';
import { withProvenance } from '../../rating/originals';
import { RatingLog } from '../../rating/rating-log';
import { Site } from '../../site/site';
import { hasCalendarLabels, inferrerFor } from './inference';
import { ProvenanceLog } from './provenance-log';

/** Gives stored points their provenance, also where the store kept none. */
@Injectable()
export class Provenances {
  /** The types that have been metrics. CloudKitty's points tell nothing else of where they came from. */
  private readonly metricTypes: CounterFamily;

  constructor(
    private readonly site: Site,
    @Inject(STORAGE_DRIVER) private readonly store: StorageDriver,
    private readonly log: ProvenanceLog,
    private readonly ratingLog: RatingLog,
    counters: Counters,
  ) {
    this.metricTypes = counters.family('metric_type');
  }

  /** Remembers the present metrics, so that renaming or removing one later changes nothing. */
  async rememberMetrics(): Promise<void> {
    const known = new Set((await this.metricTypes.all()).map(([type]) => type));
    for (const { type } of this.site.metrics) if (!known.has(type)) await this.metricTypes.of(type).set(1);
  }

  /** Whether a stored column surely holds usage just as it was collected, so that its quantities can be priced again. */
  isAsCollected({ scopeId, series, runs }: Column): boolean {
    if (scopeId === null || !this.store.keepsProvenance) return false;
    return runs.every(({ provenance }) =>
      provenance ? provenance.origin === 'collected' && !provenance.before : hasCalendarLabels(series),
    );
  }

  /** Adds what the host kept in the store's place, and infers nothing. */
  async recorded(frames: readonly ScopedFrame[]): Promise<readonly ScopedFrame[]> {
    return this.store.keepsProvenance ? frames : this.log.restore(frames);
  }

  /** The same frames, with a provenance on every point. */
  async recall(stored: readonly ScopedFrame[]): Promise<readonly ScopedFrame[]> {
    const frames = await this.recorded(stored);
    const unknown = new Set(frames.filter(({ frame }) => lacksProvenance(frame)));
    if (unknown.size === 0) return frames;
    const since = await this.ratingLog.collectedSince([...unknown].flatMap(({ scopeId }) => scopeId ?? []));
    const remembered = (await this.metricTypes.all()).map(([type]) => type);
    const metricTypes = new Set([...remembered, ...this.site.metrics.map(({ type }) => type)]);
    const shared = new Map<DataPoint, DataPoint>();
    return frames.map((scoped) => {
      if (!unknown.has(scoped)) return scoped;
      const { scopeId, frame } = scoped;
      const collectedHere = scopeId !== null && frame.period.begin >= (since.get(scopeId) ?? Infinity);
      const infer = inferrerFor(frame, { collectedHere, metricTypes });
      const complete = frame.mapPoints((point, type) => {
        if (point.provenance) return point;
        const provenance = infer(point, type);
        if (shared.get(point)?.provenance !== provenance)
          shared.set(point, withProvenance(point, provenance));
        return shared.get(point)!;
      });
      return { scopeId, frame: complete };
    });
  }
}

function lacksProvenance(frame: DataFrame): boolean {
  return [...frame.entries()].some(([, points]) => points.some(({ provenance }) => !provenance));
}
