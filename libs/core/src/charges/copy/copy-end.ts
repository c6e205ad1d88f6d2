import type { PointQuery, ScopedFrame, Total, TotalQuery } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../stored-charges';
import { WriteGate } from '../write-gate';
import type { CopySource, CopyTarget } from './storage-copy';

/** A site's store as the source or the target of a copy. */
@Injectable()
export class CopyEnd implements CopySource, CopyTarget {
  constructor(
    private readonly stored: StoredCharges,
    private readonly gate: WriteGate,
  ) {}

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
