import { fromColumns, type Period } from '@margay/sdk';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { StoredCharges } from '../charges/stored-charges';
import { FOREVER } from '../charges/write-gate';
import { CollectStep, type Collected } from '../collection/collect-step';
import { grouped } from '../common/grouped';
import { LOGGER, type HostLogger } from '../common/logger';
import { Revisions } from '../plugins/revisions';
import { ChargeStep, type ChargeOptions } from '../rating/charge-step';
import { RatingStep } from '../rating/rating-step';
import { SkipStep } from '../rating/skip-step';
import { countUnpriced } from '../rating/unpriced';
import { Leases } from '../scopes/leases';
import type { TaskRow } from '../scopes/rows';
import { BatchNotices, type PreparedNotices } from './doubts/batch-notices';
import { isDoubtful } from './doubts/point-doubts';
import { ResetStep } from './losses/reset-step';
import { spanOf, type Batch } from './plan/batch';
import { Sizing } from './plan/sizing';
import { ReprocessStep, type Replacement } from './reprocess-step';
import { LateWrites } from './write/late-writes';
import { columnWrite, framesByScope, idsOf, type Effect, type ScopeWrite } from './write/scope-write';
import { WriteStep } from './write/write-step';

export interface BatchResult {
  /** What the store accepted. */
  readonly writes: readonly ScopeWrite[];
  /** Values that were NaN or infinite. */
  readonly skipped: number;
  readonly unpriced: number;
  readonly notices?: PreparedNotices;
  /** What is recorded together with the write. */
  readonly alongside?: () => Promise<void>;
}

/** Its `frames` hold at least the points that are doubtful. */
type Rated = Replacement & Pick<BatchResult, 'writes'>;

function unrated(writes: readonly ScopeWrite[]): BatchResult {
  return { writes, skipped: 0, unpriced: 0 };
}

/** The one path from source to store: collect, convert, rate, skip, write, move the cursor. */
@Injectable()
export class Pipeline implements OnModuleInit {
  constructor(
    private readonly sizing: Sizing,
    private readonly collectStep: CollectStep,
    private readonly ratingStep: RatingStep,
    private readonly skipStep: SkipStep,
    private readonly chargeStep: ChargeStep,
    private readonly reprocessStep: ReprocessStep,
    private readonly resetStep: ResetStep,
    private readonly writeStep: WriteStep,
    private readonly lateWrites: LateWrites,
    private readonly stored: StoredCharges,
    private readonly leases: Leases,
    private readonly revisions: Revisions,
    private readonly batchNotices: BatchNotices,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  onModuleInit(): Promise<void> {
    return this.skipStep.check();
  }

  /** Does the whole batch and releases its lease, or rejects with no cursor moved. */
  async run(batch: Batch, signal: AbortSignal): Promise<BatchResult> {
    if (batch.sizing) return this.sizing.run(batch, signal).then(() => unrated([]));
    if (batch.kind === 'replay') return unrated(await this.writeStep.replay(batch));
    const result = await this.produce(batch, signal);
    signal.throwIfAborted();
    if (result.writes.length > 0) await this.writeStep.write(batch, result.writes, result.alongside);
    else await this.leases.release(batch.lease);
    return result;
  }

  private async produce(batch: Batch, signal: AbortSignal): Promise<BatchResult> {
    if (batch.kind === 'verify') return this.repair(batch);
    if (batch.kind === 'reset') {
      const { writes, alongside } = await this.resetStep.prepare(batch);
      return { ...unrated(writes), alongside };
    }

    const usage = batch.tasks[0]?.source === 'stored' ? undefined : await this.collect(batch, signal);
    const revision = await this.revisions.current();
    const chain = await this.ratingStep.chain(revision);
    const options: ChargeOptions = { purpose: 'billing', revision, chain, signal };
    const refuseNewPushes =
      batch.kind === 'reprocess'
        ? await this.stored.guardPushes(idsOf(batch.scopes), spanOf(batch.periods))
        : undefined;
    const { writes, frames, recordLosses } =
      (await this.rateColumns(batch, usage, options)) ?? (await this.rateFrames(batch, usage, options));
    const outcome = { scopeIds: idsOf(batch.scopes), periods: batch.periods, doubts: usage?.doubts, frames };
    const notices = await this.batchNotices.prepare({ ...outcome, revision, signal });
    return {
      writes,
      skipped: usage?.skipped.length ?? 0,
      unpriced: countUnpriced(frames),
      notices,
      alongside: () => notices.record().then(refuseNewPushes).then(recordLosses),
    };
  }

  private async repair(batch: Batch): Promise<BatchResult> {
    const alongside = await this.stored.guardPushes(idsOf(batch.scopes), { begin: 0, end: FOREVER });
    return { ...unrated(await this.lateWrites.findRepairs(batch)), alongside };
  }

  /** Undefined if something needs to see the points one by one. */
  private async rateColumns(
    batch: Batch,
    usage: Collected | undefined,
    options: ChargeOptions,
  ): Promise<Rated | undefined> {
    if (batch.kind === 'reprocess' && usage) return undefined;
    const rater = await this.chargeStep.columnRater(options);
    const given = rater && (usage?.columns ?? (await this.reprocessStep.storedColumns(batch)));
    if (!given) return undefined;
    const byScope = grouped(given, ({ scopeId }) => scopeId);
    const writes = writesOf(batch, options.revision).map((write) => {
      const before = byScope.get(write.scopeId) ?? [];
      const columns = before.map((column) => rater.rate(column));
      const changed = usage ? undefined : columns.filter((column, index) => column !== before[index]);
      return columnWrite({ ...write, columns, changed });
    });
    return { writes, frames: writes.flatMap(({ columns }) => fromColumns(columns!.filter(isDoubtful))) };
  }

  private async rateFrames(
    batch: Batch,
    usage: Collected | undefined,
    options: ChargeOptions,
  ): Promise<Rated> {
    const replacement: Replacement =
      batch.kind === 'reprocess'
        ? await this.reprocessStep.replace(batch, usage?.frames, options)
        : { frames: await this.chargeStep.charge(usage!.frames, options) };
    const rated = framesByScope(replacement.frames);
    const writes = writesOf(batch, options.revision).map((write) => ({
      ...write,
      frames: rated.get(write.scopeId) ?? [],
    }));
    return { ...replacement, writes };
  }

  private async collect(batch: Batch, signal: AbortSignal) {
    const usage = await this.collectStep.collect({
      scopeIds: idsOf(batch.scopes),
      periods: batch.periods,
      signal,
    });
    const { skipped } = usage;
    if (skipped.length > 0) {
      this.logger.warn(
        { count: skipped.length, examples: skipped.slice(0, 10) },
        'skipped values that are NaN or infinite',
      );
    }
    return usage;
  }
}

function writesOf(batch: Batch, revision: number): Omit<ScopeWrite, 'frames'>[] {
  const tasks = new Map(batch.tasks.map((task) => [task.scopeId, task]));
  return batch.scopes.map(({ scopeId }) => ({
    scopeId,
    operation: tasks.has(scopeId) ? 'replace' : 'append',
    span: spanOf(batch.periods),
    effect: effectOf(tasks.get(scopeId), batch.periods.at(-1)!, revision),
  }));
}

function effectOf(task: TaskRow | undefined, last: Period, revision: number): Effect {
  if (!task) return { kind: 'forward', revision, periodLength: last.end - last.begin };
  const finished = last.end > task.lastBegin;
  return {
    kind: 'reprocess',
    revision,
    taskId: task.id,
    finished,
    lastDone: finished ? task.lastBegin : last.begin,
  };
}
