import { formatTime, messageOf } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { Subject } from 'rxjs';
import { SharedMetrics } from '../cluster/shared-metrics';
import { LOGGER, type HostLogger } from '../common/logger';
import { StepFailure } from '../common/step-failure';
import { LeaseLostError, Leases } from '../scopes/leases';
import { Pipeline, type BatchResult } from './pipeline';
import type { Batch } from './plan/batch';
import { FailurePolicy, type FailureOutcome } from './plan/failure-policy';
import { LateWrites } from './write/late-writes';
import { countPoints, idsOf } from './write/scope-write';

export type BatchReport =
  | ({ readonly batch: Batch; readonly outcome: 'done'; readonly points: number } & BatchResult)
  | { readonly batch: Batch; readonly outcome: FailureOutcome | 'abandoned'; readonly error: unknown };

/** Runs a batch while keeping its lease, and sees to whatever follows a failure. */
@Injectable()
export class BatchRunner {
  /** Every batch that this process has run. */
  readonly reports = new Subject<BatchReport>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly leases: Leases,
    private readonly failurePolicy: FailurePolicy,
    private readonly lateWrites: LateWrites,
    private readonly metrics: SharedMetrics,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  /** Never rejects. When `stopping` aborts, a write in progress is finished and anything earlier is dropped. */
  async run(batch: Batch, stopping: AbortSignal): Promise<void> {
    const lost = new AbortController();
    const abort = (): void => lost.abort(stopping.reason);
    if (stopping.aborted) abort();
    stopping.addEventListener('abort', abort);
    const stopRenewing = this.leases.keepAlive(batch.lease, (error) => lost.abort(error));
    let report: BatchReport;
    try {
      const result = await this.pipeline.run(batch, lost.signal);
      const points = result.writes.reduce((sum, write) => sum + countPoints(write), 0);
      report = { batch, outcome: 'done', points, ...result };
    } catch (error) {
      report = { batch, outcome: await this.recover(batch, error, stopping), error };
    } finally {
      stopRenewing();
      stopping.removeEventListener('abort', abort);
    }
    this.log(report, stopping);
    await this.count(report, stopping);
    this.reports.next(report);
  }

  private async recover(
    batch: Batch,
    error: unknown,
    stopping: AbortSignal,
  ): Promise<FailureOutcome | 'abandoned'> {
    try {
      if (!stopping.aborted) return await this.failurePolicy.record(batch, error);
      await this.leases.holding(batch.lease, () => this.leases.release(batch.lease));
    } catch (failure) {
      // With the database out of reach, the lease runs out by itself and the regular checks remain.
      if (failure instanceof LeaseLostError) await this.lateWrites.report(batch).catch(() => undefined);
    }
    return 'abandoned';
  }

  private count(report: BatchReport, stopping: AbortSignal): Promise<void> {
    if (report.outcome === 'done') {
      this.metrics.add('points', 'rated', report.points);
      this.metrics.add('points', 'skipped', report.skipped);
      this.metrics.add('points', 'unpriced', report.unpriced);
    } else if (!stopping.aborted) {
      this.metrics.add('errors', report.error instanceof StepFailure ? report.error.plugin : 'host');
    }
    return this.metrics.save();
  }

  private log(report: BatchReport, stopping: AbortSignal): void {
    const { kind, scopes, periods } = report.batch;
    const fields = {
      kind,
      scopes: scopes.length,
      scope: scopes.length === 1 ? scopes[0]?.scopeId : undefined,
      begin: periods[0] && formatTime(periods[0].begin),
      periods: periods.length,
    };
    if (report.outcome !== 'done') {
      const routine = report.outcome === 'split' || stopping.aborted;
      const level = routine ? 'info' : report.outcome === 'abandoned' ? 'warn' : 'error';
      this.logger[level]({ ...fields, error: messageOf(report.error) }, `batch ${report.outcome}`);
    } else if (report.batch.sizing) this.logger.debug(fields, 'scopes sized');
    else if (kind !== 'verify') this.logger.info({ ...fields, points: report.points }, 'batch done');
    else if (report.writes.length > 0)
      this.logger.warn({ scopes: idsOf(report.writes) }, 'repaired a late write');
  }
}
