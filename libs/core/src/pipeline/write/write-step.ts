import type { ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { WriteGate } from '../../charges/write-gate';
import { Leases } from '../../scopes/leases';
import type { Batch } from '../plan/batch';
import { Cursors } from './cursors';
import { Journal } from './journal';
import { PushStep } from './push-step';
import { idsOf, type ScopeWrite } from './scope-write';

/** Stores a batch exactly once, moves its cursors and releases its lease. */
@Injectable()
export class WriteStep {
  constructor(
    private readonly gate: WriteGate,
    private readonly stored: StoredCharges,
    private readonly leases: Leases,
    private readonly journal: Journal,
    private readonly cursors: Cursors,
    private readonly pushes: PushStep,
  ) {}

  /** `alongside` runs in the transaction after which the write is sure to happen. */
  async write(
    batch: Batch,
    writes: readonly ScopeWrite[],
    alongside = () => Promise.resolve(),
  ): Promise<void> {
    await this.stored.prepare();
    if (this.gate.transactional) return this.finish(batch, writes, () => this.send(writes).then(alongside));
    const enter = this.journal.prepare(batch.lease, writes);
    await this.leases.holding(batch.lease, () => this.pushes.overtake(writes).then(enter).then(alongside));
    await this.send(writes);
    await this.finish(batch, writes, () => this.journal.settle(idsOf(writes)));
  }

  /** Finishes what the journal holds for the batch's scopes, and gives what it wrote. */
  async replay(batch: Batch): Promise<ScopeWrite[]> {
    await this.stored.prepare();
    const scopeIds = idsOf(batch.scopes);
    const entries = await this.leases.holding(batch.lease, async () => {
      await this.journal.watch(scopeIds, this.leases.durationMs);
      return this.journal.entries(scopeIds, 'unconfirmed');
    });
    // A reset drops these anyway, which makes it the way out of a write that the store always refuses.
    const resets = new Map(batch.scopes.map(({ scopeId, resetTo }) => [scopeId, resetTo ?? Infinity]));
    const writes = entries
      .filter(({ scopeId, span }) => span.begin < (resets.get(scopeId) ?? Infinity))
      .map((entry) => entry.read());
    await this.send(writes);
    await this.finish(batch, writes, () => this.journal.settle(scopeIds));
    return writes;
  }

  private finish(batch: Batch, writes: readonly ScopeWrite[], first: () => Promise<void>): Promise<void> {
    return this.leases.holding(batch.lease, async () => {
      await first();
      await this.cursors.advance(batch, writes);
      await this.leases.release(batch.lease);
    });
  }

  private send(writes: readonly ScopeWrite[]): Promise<void> {
    const doing = (operation: ScopeWrite['operation']): ScopeWrite[] =>
      writes.filter((write) => write.operation === operation && !write.columns);
    const columns = writes.flatMap((write) => write.changed ?? write.columns ?? []);
    const added = framesOf(doing('append')).filter(({ frame }) => frame.size > 0);
    const replaced = framesOf(doing('replace'));
    const deletions = doing('delete');
    return this.stored.asStore(async () => {
      await this.gate.appendColumns(columns);
      await this.gate.append(added);
      await this.gate.replace(replaced);
      for (const begin of new Set(deletions.map(({ span }) => span.begin))) {
        await this.gate.delete({
          scopeIds: idsOf(deletions.filter(({ span }) => span.begin === begin)),
          begin,
        });
      }
    });
  }
}

function framesOf(writes: readonly ScopeWrite[]): ScopedFrame[] {
  return writes.flatMap(({ scopeId, frames }) => frames.map((frame) => ({ scopeId, frame })));
}
