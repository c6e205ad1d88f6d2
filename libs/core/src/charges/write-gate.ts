import {
  fromColumns,
  STORAGE_DRIVER,
  type Column,
  type DeleteRequest,
  type Instant,
  type Run,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { StateDatabase } from '../database/state-database';
import { ChangeLog, type ChargeSpan } from './change-log';
import { ProvenanceLog } from './provenance/provenance-log';

/** The end of a span that has none: the year 9999 is over. */
export const FOREVER: Instant = 253_402_300_800;

/** The one gate for writes of rated data. The pipeline, pushes, imports and copies all pass here. */
@Injectable()
export class WriteGate implements Pick<StorageDriver, 'append' | 'replace' | 'delete'> {
  constructor(
    @Inject(STORAGE_DRIVER) private readonly store: StorageDriver,
    private readonly database: StateDatabase,
    private readonly changes: ChangeLog,
    private readonly provenance: ProvenanceLog,
  ) {}

  /** Whether a write joins the caller's transaction on the state database. */
  get transactional(): boolean {
    return this.store.transactional === true;
  }

  append(frames: readonly ScopedFrame[]): Promise<void> {
    return this.write(spansOf(frames), async () => {
      await this.remember(frames, 'append');
      await this.store.append(frames);
      await this.provenance.recordPushes(frames, { counts: true });
    });
  }

  /** For collected points, none of which keeps an original. */
  appendColumns(columns: readonly Column[]): Promise<void> {
    const { store } = this;
    if (!store.appendColumns || !store.keepsProvenance) return this.append(fromColumns(columns));
    const spans = new ChargeSpans();
    for (const { scopeId, runs } of columns) for (const run of runs) spans.add(scopeId, run);
    return this.write(spans.all, () => store.appendColumns!(columns));
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    return this.write(spansOf(frames), async () => {
      await this.remember(frames, 'replace');
      await this.store.replace(frames);
    });
  }

  delete(request: DeleteRequest): Promise<void> {
    const spans = request.scopeIds.map((scopeId) => ({ scopeId, begin: request.begin, end: FOREVER }));
    return this.write(spans, async () => {
      await this.store.delete(request);
      if (!this.store.keepsProvenance) await this.provenance.forgetFrom(request);
    });
  }

  /** Before the write, so that no stored point is ever without its record. */
  private async remember(frames: readonly ScopedFrame[], operation: 'append' | 'replace'): Promise<void> {
    await this.provenance.recordPushes(frames);
    if (this.store.keepsProvenance) return;
    await this.database.transaction(async () => {
      if (operation === 'replace') await this.provenance.forgetPeriods(frames);
      await this.provenance.record(frames);
    });
  }

  private async write(spans: readonly ChargeSpan[], send: () => Promise<void>): Promise<void> {
    if (spans.length === 0) return;
    if (this.transactional) {
      return this.database.transaction(async () => {
        await send();
        await this.changes.record(spans, { begun: true, confirmed: true });
      });
    }
    // Recorded before, so that no crash hides the write, and after, so that no reader keeps what it saw halfway.
    await this.changes.record(spans, { begun: true, confirmed: false });
    await send();
    await this.changes.record(spans, { begun: false, confirmed: true });
  }
}

function spansOf(frames: readonly ScopedFrame[]): ChargeSpan[] {
  const spans = new ChargeSpans();
  for (const {
    scopeId,
    frame: { period },
  } of frames)
    spans.add(scopeId, { begin: period.begin, seconds: period.end - period.begin, count: 1 });
  return spans.all;
}

/** For each scope and length of period, from its first period to its last. */
class ChargeSpans {
  readonly all: { -readonly [K in keyof ChargeSpan]: ChargeSpan[K] }[] = [];
  private readonly byScope = new Map<string | null, Map<number, ChargeSpans['all'][number]>>();

  add(scopeId: string | null, { begin, seconds, count }: Pick<Run, 'begin' | 'seconds' | 'count'>): void {
    const end = begin + (count - 1) * seconds + 1;
    const byLength = this.byScope.get(scopeId) ?? this.byScope.set(scopeId, new Map()).get(scopeId)!;
    let span = byLength.get(seconds);
    if (!span) {
      byLength.set(seconds, (span = { scopeId, periodLength: seconds, begin, end }));
      this.all.push(span);
    }
    span.begin = Math.min(span.begin, begin);
    span.end = Math.max(span.end, end);
  }
}
