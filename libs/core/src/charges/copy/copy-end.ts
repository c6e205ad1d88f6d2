import {
  scopeOf,
  toFrames,
  type PointQuery,
  type ScopedFrame,
  type Series,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ScopeKeys } from '../../scopes/scope-keys';
import { StoreTraits } from '../../site/store-traits';
import { StoredCharges } from '../stored-charges';
import { WriteGate } from '../write-gate';
import type { CopySource, CopyTarget } from './storage-copy';

/** A site's store as the source or the target of a copy. */
@Injectable()
export class CopyEnd implements CopySource, CopyTarget {
  constructor(
    private readonly stored: StoredCharges,
    private readonly gate: WriteGate,
    private readonly traits: StoreTraits,
    private readonly keys: ScopeKeys,
  ) {}

  get keepsScopeIds(): boolean {
    return this.traits.keepsScopeIds;
  }

  async rescope(
    frames: readonly ScopedFrame[],
    target: { keepsScopeIds?: boolean },
  ): Promise<readonly ScopedFrame[]> {
    const eras = await this.keys.eras();
    if (eras.length === 1 || this.keepsScopeIds === (target.keepsScopeIds === true)) return frames;
    const keyAt = await this.keys.byTime();
    return toFrames(
      frames.flatMap(({ scopeId, frame }) => {
        const { period } = frame;
        const scopeFor = (series: Series) =>
          target.keepsScopeIds
            ? (scopeOf(series, keyAt(period.begin)) ?? scopeId)
            : scopeOf(series, this.keys.configured);
        return [...frame.iterPoints()].map(([type, point]) => ({
          scopeId: scopeFor(point.series),
          period,
          type,
          point,
        }));
      }),
    );
  }

  total(query: TotalQuery): Promise<readonly Total[]> {
    return this.stored.total(query);
  }

  scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    return this.stored.scan(query);
  }

  append(frames: readonly ScopedFrame[]): Promise<void> {
    return this.gate.append(frames);
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    return this.gate.replace(frames);
  }
}
