import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../../database/state-database';
import { ScopeEntity } from '../../state/entities';
import { CollectStep } from '../collect/collect-step';
import type { Batch } from './batch';
import { roundedSize } from './batch-shape';
import { Leases } from './leases';

/** Learns how large new scopes are. Rating their first period alone would do all the work on its labels twice. */
@Injectable()
export class Sizing {
  constructor(
    private readonly database: StateDatabase,
    private readonly collectStep: CollectStep,
    private readonly leases: Leases,
  ) {}

  /** Records the number of points in the batch's period for each scope, and releases the lease. */
  async run({ scopes, periods, lease }: Batch, signal: AbortSignal): Promise<void> {
    const scopeIds = scopes.map(({ scopeId }) => scopeId);
    const counts = await this.collectStep.count({ scopeIds, periods, signal });
    const idsBySize = new Map<number, number[]>();
    for (const { id, scopeId } of scopes) {
      const size = roundedSize(counts.get(scopeId) ?? 0);
      if (!idsBySize.get(size)?.push(id)) idsBySize.set(size, [id]);
    }
    await this.leases.holding(lease, async () => {
      for (const [pointsPerPeriod, ids] of idsBySize)
        await this.database.em.nativeUpdate(ScopeEntity, ids, { pointsPerPeriod });
      await this.leases.release(lease);
    });
  }
}
