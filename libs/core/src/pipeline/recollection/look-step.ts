import type { ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { placeOf } from '../../common/frames';
import { hullOf } from '../../common/periods';
import { MetricHistory } from '../write/metric-history';
import type { FiledDoubt } from '../../notices/notice';
import { byScope } from '../../notices/spans';
import { LeaseLostError, Leases, type Lease } from '../../scopes/leases';
import type { ScopeRow } from '../../scopes/rows';
import { ScopeKeys } from '../../scopes/scope-keys';
import { ScopeTable } from '../../scopes/scope-table';
import { BatchNotices } from '../doubts/batch-notices';
import { PointDoubts } from '../doubts/point-doubts';
import type { Batch } from '../plan/batch';
import { LateWrites } from '../write/late-writes';
import { idsOf, type ScopeWrite } from '../write/scope-write';
import { WriteStep } from '../write/write-step';
import { isInGap, Recollector, type Disagreement, type Recollection } from './recollector';
import { Stretches } from './stretches';
import type { Tile } from './tiles';

const SETTLE =
  "If the source is right, run 'margay audit --fix' on that time; what it lists as gone needs 'margay reprocess --accept-empty --keep-pushed'. If the bill is right, accept this.";

export interface LookOutcome {
  /** The scopes that were looked at. The others were busy. */
  readonly scopeIds: readonly string[];
  /** How many points were added or raised. */
  readonly late: number;
}

export function isSettled({ unwritten, resetTo }: ScopeRow): boolean {
  return !unwritten && resetTo === null;
}

/** Collects one tile again under a lease, bills what has arrived, and brings its notices up to date. */
@Injectable()
export class LookStep {
  constructor(
    private readonly scopes: ScopeTable,
    private readonly leases: Leases,
    private readonly keys: ScopeKeys,
    private readonly stretches: Stretches,
    private readonly metricHistory: MetricHistory,
    private readonly recollector: Recollector,
    private readonly stored: StoredCharges,
    private readonly lateWrites: LateWrites,
    private readonly writeStep: WriteStep,
    private readonly batchNotices: BatchNotices,
  ) {}

  async run({ scopeIds, periods }: Tile, stopping: AbortSignal): Promise<LookOutcome> {
    const lease = await this.leases.acquire(scopeIds);
    const lost = new AbortController();
    const stopRenewing = this.leases.keepAlive(lease, (error) => lost.abort(error));
    let batch: Batch | undefined;
    try {
      batch = {
        kind: 'look',
        lease,
        scopes: await this.held({ scopeIds, periods }, lease),
        tasks: [],
        periods,
        sizing: false,
      };
      const late =
        batch.scopes.length > 0 ? await this.look(batch, AbortSignal.any([stopping, lost.signal])) : 0;
      return { scopeIds: idsOf(batch.scopes), late };
    } catch (error) {
      if (batch && error instanceof LeaseLostError) await this.lateWrites.report(batch);
      throw error;
    } finally {
      stopRenewing();
      await this.leases.release(lease);
    }
  }

  /** Those of the tile's scopes that the lease got, and whose periods are still as they were planned. */
  private async held({ scopeIds, periods }: Tile, lease: Lease): Promise<ScopeRow[]> {
    if (!(await this.keys.isCurrent())) return [];
    const rows = (await this.scopes.find({ scopeId: scopeIds })).filter(
      (row) => row.leaseId === lease.id && isSettled(row),
    );
    const span = hullOf(periods);
    const length = (span.end - span.begin) / periods.length;
    const stretches = await this.stretches.overlapping(rows, () => [span]);
    const whole = stretches.filter(
      (each) => each.begin === span.begin && each.end === span.end && each.length === length,
    );
    const unchanged = new Set(idsOf(whole));
    return rows.filter(({ scopeId }) => unchanged.has(scopeId));
  }

  private async look(batch: Batch, signal: AbortSignal): Promise<number> {
    const { scopes, periods } = batch;
    const tile = { scopeIds: idsOf(scopes), periods };
    const refuseNewPushes = await this.stored.guardPushes(tile.scopeIds, hullOf(periods));
    const stored = await this.lateWrites.trustedFrames(scopes, hullOf(periods));
    const found = await this.recollector.compare(
      tile,
      stored,
      await this.metricHistory.definedSince(),
      signal,
    );
    const raised = found.disagreements.filter(({ replacement }) => replacement);
    const doubts = [...found.doubts, ...shortfalls(found)];
    if (raised.length === 0) {
      await this.leases.holding(batch.lease, await this.batchNotices.prepareOfSource({ ...tile, doubts }));
      return 0;
    }
    const frames = withReplacements(stored, raised);
    const { record } = await this.batchNotices.prepare({
      ...tile,
      doubts,
      frames,
      revision: raised[0]!.revision,
      signal,
    });
    signal.throwIfAborted();
    await this.writeStep.write(batch, [...byScope(raised).values()].map(writeOf), () =>
      refuseNewPushes().then(record),
    );
    return raised
      .flatMap(({ differences }) => differences)
      .reduce((sum, { kind, points }) => sum + (kind === 'more' ? points : 0), 0);
  }
}

function writeOf(ofOneScope: readonly Disagreement[]): ScopeWrite {
  return {
    scopeId: ofOneScope[0]!.scopeId,
    operation: 'replace',
    span: hullOf(ofOneScope.map(({ period }) => period)),
    frames: ofOneScope.flatMap(({ replacement = [] }) => replacement),
    effect: { kind: 'repair' },
  };
}

function withReplacements(stored: readonly ScopedFrame[], raised: readonly Disagreement[]): ScopedFrame[] {
  const fresh = raised.flatMap(({ scopeId, replacement = [] }) =>
    replacement.map((frame) => ({ scopeId, frame })),
  );
  const replaced = new Set(fresh.map(placeOf));
  return [...stored.filter((scoped) => !replaced.has(placeOf(scoped))), ...fresh];
}

/** What is stored and that the source does not bear out. In a gap, the gap's own notice says it. */
function shortfalls({ disagreements, doubts }: Recollection): FiledDoubt[] {
  const gaps = doubts.filter(({ basis }) => basis === 'gap');
  const less = new PointDoubts('collected', (type) => ({
    code: 'source-has-less',
    message: `The source now has less usage of '${type}' than was billed. The charges were not lowered.`,
    advice: SETTLE,
  }));
  const changed = new PointDoubts('collected', (type) => ({
    code: 'source-changed',
    message: `The source now gives other usage of '${type}' in the place of what was billed, or the metric was defined otherwise then. The charges were not changed.`,
    advice: SETTLE,
  }));
  for (const disagreement of disagreements) {
    for (const { type, kind, points } of disagreement.differences) {
      if (kind === 'more' || isInGap(disagreement, type, gaps)) continue;
      (kind === 'changed' ? changed : less).add(type, disagreement.scopeId, disagreement.period, points);
    }
  }
  return [...less.all, ...changed.all];
}
