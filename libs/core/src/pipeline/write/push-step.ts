import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError, type DataFrame, type Period, type ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ProvenanceLog } from '../../charges/provenance/provenance-log';
import type { Push } from '../../charges/push';
import { WriteGate } from '../../charges/write-gate';
import { grouped } from '../../common/grouped';
import { hullOf } from '../../common/periods';
import { Counters, type Counter } from '../../database/counters';
import { StateDatabase } from '../../database/state-database';
import { Journal } from './journal';
import { framesByScope, idsOf, type ScopeWrite } from './scope-write';

const LONGEST_WAIT_MS = 30_000;
const POLL_MS = 100;

/**
 * Stores pushed points so that no replacement drops them unseen. One that is not yet in the journal gives way:
 * see `StoredCharges.guardPushes`. One that is in it will be written whatever happens, so the push goes after it.
 */
@Injectable()
export class PushStep {
  private readonly lock: Counter;

  constructor(
    private readonly database: StateDatabase,
    private readonly gate: WriteGate,
    private readonly log: ProvenanceLog,
    private readonly journal: Journal,
    counters: Counters,
  ) {
    this.lock = counters.named('journal_pushes');
  }

  /** A transactional store takes all of it or none. */
  async store(push: Push): Promise<void> {
    if (this.gate.transactional) {
      return this.database.transaction(async () => {
        for await (const frames of push.parts()) await this.gate.append(frames);
      });
    }
    for await (const frames of push.parts()) await this.storePart(frames);
  }

  /** Makes the pushes that are under way start again. Call it first in the transaction that journals the writes. */
  async overtake(writes: readonly ScopeWrite[]): Promise<void> {
    const replacing = writes.filter(({ operation }) => operation !== 'append');
    if (replacing.length === 0) return;
    await this.lock.excludeHolders();
    for (const alike of grouped(replacing, ({ span }) => `${span.begin} ${span.end}`).values())
      await this.log.recordReplacement(idsOf(alike), alike[0].span);
  }

  private async storePart(frames: readonly ScopedFrame[]): Promise<void> {
    const byScope = framesByScope(frames);
    const scopeIds = [...byScope.keys()].filter((scopeId) => scopeId !== null);
    if (scopeIds.length === 0) return this.gate.append(frames);
    const span = beginsOf(frames.map(({ frame }) => frame));
    const replacements = () => this.log.count('replacements', scopeIds, span);

    const begin = async () => {
      await this.log.recordPushes(frames);
      return (await this.journal.atRisk(scopeIds, span, 'replacing')).length > 0 ? undefined : replacements();
    };
    const confirm = async (before: number) => {
      if ((await replacements()) !== before) return false;
      const watched = await this.journal.atRisk(scopeIds, span, 'watched');
      await this.journal.addApplied(watched.map((scopeId) => entryOf(scopeId, byScope.get(scopeId)!)));
      return true;
    };

    const deadline = performance.now() + LONGEST_WAIT_MS;
    do {
      const before = await this.locked(begin);
      if (before !== undefined) {
        await this.gate.append(frames);
        if (await this.locked(() => confirm(before))) return;
      }
      await sleep(POLL_MS);
    } while (performance.now() < deadline);
    throw new UnavailableError(
      'A reset or a reprocessing of these periods has not finished its write, and would drop the points. Repeat the request later.',
    );
  }

  private locked<T>(work: () => Promise<T>): Promise<T> {
    return this.database.transaction(() => this.lock.hold().then(work));
  }
}

function beginsOf(frames: readonly DataFrame[]): Period {
  return hullOf(frames.map(({ period: { begin } }) => ({ begin, end: begin + 1 })));
}

function entryOf(scopeId: string, frames: readonly DataFrame[]): ScopeWrite {
  return { scopeId, operation: 'append', span: beginsOf(frames), frames, effect: { kind: 'repair' } };
}
