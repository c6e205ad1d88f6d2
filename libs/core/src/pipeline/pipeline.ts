import type { ScopedFrame } from '@margay/sdk';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { FOREVER } from '../charges/write-gate';
import { CollectStep } from '../collection/collect-step';
import { LOGGER, type HostLogger } from '../common/logger';
import type { FiledDoubt } from '../notices/notice';
import { Revisions } from '../plugins/revisions';
import { RatingStep } from '../rating/rating-step';
import { SkipStep } from '../rating/skip-step';
import { countUnpriced } from '../rating/unpriced';
import { Leases } from '../scopes/leases';
import type { TaskRow } from '../scopes/rows';
import { Tasks } from '../scopes/tasks';
import { Timetable } from '../scopes/timetable';
import { BatchNotices, type PreparedNotices } from './doubts/batch-notices';
import { spanOf, type Batch } from './plan/batch';
import { TaskStoppedError } from './plan/failure-policy';
import { Sizing } from './plan/sizing';
import { LateWrites } from './write/late-writes';
import { framesByScope, idsOf, type Effect, type ScopeWrite } from './write/scope-write';
import { WriteStep } from './write/write-step';

export interface BatchResult {
  /** What the store accepted. */
  readonly writes: readonly ScopeWrite[];
  /** Values that were NaN or infinite. */
  readonly skipped: number;
  readonly unpriced: number;
  readonly notices?: PreparedNotices;
}

interface Usage {
  readonly frames: ScopedFrame[];
  readonly skipped: number;
  readonly doubts?: readonly FiledDoubt[];
}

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
    private readonly writeStep: WriteStep,
    private readonly lateWrites: LateWrites,
    private readonly leases: Leases,
    private readonly revisions: Revisions,
    private readonly tasks: Tasks,
    private readonly timetable: Timetable,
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
    if (result.writes.length > 0) await this.writeStep.write(batch, result.writes, result.notices?.record);
    else await this.leases.release(batch.lease);
    return result;
  }

  private async produce(batch: Batch, signal: AbortSignal): Promise<BatchResult> {
    if (batch.kind === 'verify') return unrated(await this.lateWrites.findRepairs(batch));
    if (batch.kind === 'reset') return unrated(resetWrites(batch));

    const fromStore = batch.tasks[0]?.source === 'stored';
    const { frames, skipped, doubts } = fromStore
      ? await this.readStored(batch)
      : await this.collect(batch, signal);
    const revision = await this.revisions.current();
    const chain = await this.ratingStep.chain(revision);
    const priced = await this.skipStep.apply(
      await this.ratingStep[fromStore ? 'rateAgain' : 'rate'](frames, { revision, chain, signal }),
      signal,
    );
    const rated = framesByScope(priced);

    const span = spanOf(batch.periods);
    const tasks = new Map(batch.tasks.map((task) => [task.scopeId, task]));
    const writes = batch.scopes.map(({ scopeId }): ScopeWrite => {
      const task = tasks.get(scopeId);
      const effect = this.effectOf(task, span.end, revision);
      return {
        scopeId,
        operation: task ? 'replace' : 'append',
        span,
        frames: rated.get(scopeId) ?? [],
        effect,
      };
    });
    const outcome = { scopeIds: idsOf(batch.scopes), periods: batch.periods, doubts, frames: priced };
    const notices = await this.batchNotices.prepare({ ...outcome, revision, signal });
    return { writes, skipped, notices, unpriced: await countUnpriced(priced, chain, { revision, signal }) };
  }

  private async collect(batch: Batch, signal: AbortSignal): Promise<Usage> {
    if (batch.kind === 'reprocess') this.refuseOtherPeriodLengths(batch);
    const { frames, skipped, doubts } = await this.collectStep.collect({
      scopeIds: idsOf(batch.scopes),
      periods: batch.periods,
      signal,
    });
    if (skipped.length > 0) {
      this.logger.warn(
        { count: skipped.length, examples: skipped.slice(0, 10) },
        'skipped values that are NaN or infinite',
      );
    }
    if (batch.tasks[0]?.acceptEmpty === false) await this.refuseVanishedUsage(batch, frames);
    return { frames, skipped: skipped.length, doubts };
  }

  private async readStored(batch: Batch): Promise<Usage> {
    const stored = await this.lateWrites.trustedFrames(batch.scopes, spanOf(batch.periods));
    return { frames: stored, skipped: 0 };
  }

  /** Tasks are checked when they are made, but the length may have been changed since. */
  private refuseOtherPeriodLengths({ scopes, periods }: Batch): void {
    for (const scope of scopes) {
      const obstacle = this.tasks.obstacleToCollecting(scope, spanOf(periods).begin);
      if (obstacle) throw new TaskStoppedError(obstacle);
    }
  }

  /** A source forgets old usage, and replacing charges with nothing must be a person's decision. */
  private async refuseVanishedUsage(batch: Batch, collected: readonly ScopedFrame[]): Promise<void> {
    const empty = framesByScope(collected.filter(({ frame }) => frame.size === 0));
    const scopes = batch.scopes.filter(({ scopeId }) => empty.has(scopeId));
    if (scopes.length === 0) return;
    for (const { scopeId, frame } of await this.lateWrites.trustedFrames(scopes, spanOf(batch.periods))) {
      if (frame.size === 0 || !empty.get(scopeId)?.some(({ period }) => period.begin === frame.period.begin))
        continue;
      throw new TaskStoppedError(
        `the source has no usage where ${frame.size} points are stored, so they were kept. ` +
          'Re-rate the stored quantities, or accept an empty source, in a new task.',
      );
    }
  }

  private effectOf(task: TaskRow | undefined, end: number, revision: number): Effect {
    const { periodLength } = this.timetable;
    if (!task) return { kind: 'forward', revision, periodLength };
    const finished = end > task.lastBegin;
    return {
      kind: 'reprocess',
      revision,
      taskId: task.id,
      finished,
      lastDone: finished ? task.lastBegin : end - periodLength,
    };
  }
}

function resetWrites({ scopes }: Batch): ScopeWrite[] {
  return scopes.map(({ scopeId, resetTo }) => ({
    scopeId,
    operation: 'delete',
    span: { begin: resetTo as number, end: FOREVER },
    frames: [],
    effect: { kind: 'reset' },
  }));
}
