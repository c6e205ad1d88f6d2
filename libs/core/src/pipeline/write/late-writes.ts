import type { DataFrame, Period, ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { overlaps } from '../../common/periods';
import { StateDatabase } from '../../database/state-database';
import { Leases } from '../../scopes/leases';
import type { ScopeRow } from '../../scopes/rows';
import { ScopeTable } from '../../scopes/scope-table';
import type { Batch } from '../plan/batch';
import { Journal, WATCH_MS, type JournalEntry } from './journal';
import { reconcile } from './reconcile';
import { framesByScope, idsOf, type ScopeWrite } from './scope-write';

/**
 * An outside store cannot refuse a processor that froze, lost its lease and wakes up in mid-write.
 * Its write is harmless unless the period was reset or replaced meanwhile. So for a day after a
 * write was given up, its periods are compared with the journal, ever less often, and repaired.
 */
@Injectable()
export class LateWrites {
  constructor(
    private readonly stored: StoredCharges,
    private readonly database: StateDatabase,
    private readonly journal: Journal,
    private readonly leases: Leases,
    private readonly scopes: ScopeTable,
  ) {}

  /** Called by a processor that finds its lease gone: it may just have written late. */
  async report({ scopes }: Batch): Promise<void> {
    await this.scopes.scheduleCheck(idsOf(scopes), await this.database.clock(), { watchedOnly: true });
  }

  /** The writes that repair the batch's scopes, usually none. Also sets the time of each one's next check. */
  async findRepairs(batch: Batch): Promise<ScopeWrite[]> {
    const repairs: ScopeWrite[] = [];
    for (const scope of batch.scopes) {
      const { scopeId } = scope;
      const now = await this.database.clock();
      const entries = await this.journal.entries([scopeId], 'applied');
      const span = spanAtRisk(entries);
      const stored = span ? (await this.stored.frames([scopeId], span)).map(({ frame }) => frame) : [];
      const frames = span ? [...corrections(entries, stored, span).values()].flat() : [];
      if (span && frames.length > 0) {
        repairs.push({ scopeId, operation: 'replace', span, frames, effect: { kind: 'repair' } });
      } else await this.leases.holding(batch.lease, () => this.reschedule(scope, entries, now));
    }
    return repairs;
  }

  /** The scopes' stored frames, free of any late write that has not been repaired yet. */
  async trustedFrames(scopes: readonly ScopeRow[], span: Period): Promise<ScopedFrame[]> {
    const byScope = framesByScope(await this.stored.frames(idsOf(scopes), span));
    for (const { scopeId } of scopes.filter(({ verifyAt }) => verifyAt !== null)) {
      const stored = byScope.get(scopeId) ?? [];
      const corrected = corrections(await this.journal.entries([scopeId], 'applied'), stored, span);
      byScope.set(scopeId, [
        ...stored.filter(({ period }) => !corrected.has(period.begin)),
        ...[...corrected.values()].flat(),
      ]);
    }
    return [...byScope].flatMap(([scopeId, frames]) => frames.map((frame) => ({ scopeId, frame })));
  }

  private async reschedule(scope: ScopeRow, entries: readonly JournalEntry[], now: number): Promise<void> {
    const watched: JournalEntry[] = [];
    for (const entry of entries) {
      if (entry.watchUntil > now) watched.push(entry);
      else if (!watched.some(({ span }) => overlaps(span, entry.span))) await this.journal.forget(entry);
    }
    const age = now + WATCH_MS - Math.max(...watched.map(({ watchUntil }) => watchUntil));
    const verifyAt = watched.length === 0 ? null : now + Math.ceil(Math.max(this.leases.durationMs, age / 2));
    await this.scopes.finishCheck(scope, verifyAt);
  }
}

/** Where a late write could have done harm. An append that nothing has replaced since can do none. */
function spanAtRisk(entries: readonly JournalEntry[]): Period | undefined {
  const spans = entries
    .filter(
      ({ watchUntil, span }, index) =>
        watchUntil > 0 &&
        entries.slice(index).some((later) => later.operation !== 'append' && overlaps(span, later.span)),
    )
    .map(({ span }) => span);
  if (spans.length === 0) return undefined;
  return {
    begin: Math.min(...spans.map(({ begin }) => begin)),
    end: Math.max(...spans.map(({ end }) => end)),
  };
}

function corrections(
  entries: readonly JournalEntry[],
  stored: readonly DataFrame[],
  span: Period,
): Map<number, DataFrame[]> {
  const history = entries
    .filter((entry) => overlaps(entry.span, span))
    .map((entry) => ({ ...entry.read(), watched: entry.watchUntil > 0 }));
  return new Map(
    [...reconcile(history, stored)].filter(([begin]) => span.begin <= begin && begin < span.end),
  );
}
