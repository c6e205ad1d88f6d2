import { formatTime, type Column, type DataFrame, type Period, type ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../charges/stored-charges';
import type { ChargeOptions } from '../rating/charge-step';
import { originOf } from '../rating/originals';
import { RechargeStep, UnknownOriginalsError } from '../rating/recharge-step';
import { PeriodHistory } from '../scopes/period-history';
import type { TaskRow } from '../scopes/rows';
import { Tasks } from '../scopes/tasks';
import { byPlace, pushedIn, vanishedTypes, type Loss } from './losses/loss';
import { Losses } from './losses/losses';
import { spanOf, type Batch } from './plan/batch';
import { TaskStoppedError } from './plan/failure-policy';
import { LateWrites } from './write/late-writes';
import { idsOf } from './write/scope-write';

export interface Replacement {
  readonly frames: readonly ScopedFrame[];
  /** Says which pushed points it leaves out. Call it in the transaction that makes the write certain. */
  readonly recordLosses?: () => Promise<void>;
}

const OTHER_WAYS = 'Re-rate the stored quantities, or accept an empty source, in a new task.';

/** Works out what takes the place of a task's stored periods, and stops a task that would lose or double usage. */
@Injectable()
export class ReprocessStep {
  constructor(
    private readonly lateWrites: LateWrites,
    private readonly recharging: RechargeStep,
    private readonly tasks: Tasks,
    private readonly history: PeriodHistory,
    private readonly losses: Losses,
    private readonly stored: StoredCharges,
  ) {}

  /** Without `collected`, it re-rates the stored usage. */
  async replace(
    batch: Batch,
    collected: readonly ScopedFrame[] | undefined,
    options: ChargeOptions,
  ): Promise<Replacement> {
    const task = batch.tasks[0]!;
    const span = spanOf(batch.periods);
    await this.check(batch);
    const stored = await this.lateWrites.trustedFrames(batch.scopes, span);
    if (!collected) return { frames: await this.rerate(stored, options) };

    const freshFor = byPlace(collected);
    for (const scoped of stored) refuseOtherBounds(scoped, freshFor(scoped)[0]?.period);
    const replaced = stored.filter((scoped) => freshFor(scoped).length > 0);
    const frames = await this.recharging.collected(collected, task.keepPushed ? replaced : [], options);
    const chargedFor = byPlace(frames);
    for (const scoped of task.acceptEmpty ? [] : replaced)
      refuseVanishedUsage(scoped, freshFor(scoped)[0]!, chargedFor(scoped), task);
    if (task.keepPushed) return { frames };
    const dropped = new Map(idsOf(batch.scopes).map((scopeId) => [scopeId, [] as Loss[]]));
    for (const { scopeId, frame } of replaced) dropped.get(scopeId!)!.push(...pushedIn(frame));
    return {
      frames,
      recordLosses: () => this.losses.dropPushed(`task ${task.createdAt} ${task.firstBegin}`, dropped),
    };
  }

  /** The stored usage by series, for a task that re-rates it. Undefined if it needs `replace`. */
  async storedColumns(batch: Batch): Promise<Column[] | undefined> {
    await this.check(batch);
    return this.stored.collectedColumns(idsOf(batch.scopes), spanOf(batch.periods));
  }

  /** Tasks are checked when they are made, but the scope key may have changed since. */
  private async check({ scopes, periods, tasks }: Batch): Promise<void> {
    const timelines = await this.history.timelines(idsOf(scopes));
    const obstacle = await this.tasks.obstacle(timelines, spanOf(periods), tasks[0]!.source);
    if (obstacle) throw new TaskStoppedError(obstacle);
  }

  private async rerate(stored: readonly ScopedFrame[], options: ChargeOptions): Promise<ScopedFrame[]> {
    try {
      return await this.recharging.stored(stored, options);
    } catch (cause) {
      throw cause instanceof UnknownOriginalsError ? new TaskStoppedError(cause.message, { cause }) : cause;
    }
  }
}

/** CloudKitty may have had another period, of which the scope's history knows nothing. */
function refuseOtherBounds({ frame }: ScopedFrame, expected: Period | undefined): void {
  const { begin, end } = frame.period;
  if (end === expected?.end || [...frame.iterPoints()].every(([, point]) => originOf(point) === 'pushed'))
    return;
  throw new TaskStoppedError(
    `usage is stored for ${formatTime(begin)} to ${formatTime(end)}, which is no period of this scope, and would be billed twice. ` +
      'Reset the scope, or re-rate the stored quantities.',
  );
}

/** A source forgets old usage, and replacing charges with nothing must be a person's decision. */
function refuseVanishedUsage(
  { frame }: ScopedFrame,
  fresh: DataFrame,
  charged: readonly DataFrame[],
  { keepPushed }: TaskRow,
): void {
  const types = vanishedTypes(frame, [fresh, ...charged]);
  if (fresh.size === 0 && (types.length > 0 || (frame.size > 0 && !keepPushed)))
    throw new TaskStoppedError(
      `the source has no usage where ${frame.size} points are stored, so they were kept. ${OTHER_WAYS}`,
    );
  if (types.length === 0) return;
  const named = types.map((type) => `'${type}'`).join(', ');
  throw new TaskStoppedError(
    `the source has no usage of the type ${named}, which is stored, so the period was kept. ${OTHER_WAYS}`,
  );
}
