import { Injectable } from '@nestjs/common';
import { CollectStep } from '../../collection/collect-step';
import { Leases } from '../../scopes/leases';
import type { ScopeRow } from '../../scopes/rows';
import { ScopeTable } from '../../scopes/scope-table';
import type { Batch } from './batch';
import { roundedSize } from './batch-shape';

/** Learns how large new scopes are. Rating their first period alone would do all the work on its labels twice. */
@Injectable()
export class Sizing {
  constructor(
    private readonly scopes: ScopeTable,
    private readonly collectStep: CollectStep,
    private readonly leases: Leases,
  ) {}

  /** Records the number of points in the batch's period for each scope, and releases the lease. */
  async run({ scopes, periods, lease }: Batch, signal: AbortSignal): Promise<void> {
    const scopeIds = scopes.map(({ scopeId }) => scopeId);
    const counts = await this.collectStep.count({ scopeIds, periods, signal });
    const bySize = new Map<number, ScopeRow[]>();
    for (const scope of scopes) {
      const size = roundedSize(counts.get(scope.scopeId) ?? 0);
      if (!bySize.get(size)?.push(scope)) bySize.set(size, [scope]);
    }
    await this.leases.holding(lease, async () => {
      for (const [size, rows] of bySize) await this.scopes.setSize(rows, size);
      await this.leases.release(lease);
    });
  }
}
