import { backOff, formatTime, isMargayError, messageOf, toStorableText } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../../database/state-database';
import { Leases } from '../../scopes/leases';
import type { Attempts, TaskRow } from '../../scopes/rows';
import { ScopeTable } from '../../scopes/scope-table';
import { TaskTable } from '../../scopes/task-table';
import { Site } from '../../site/site';
import type { Batch } from './batch';

const SPLIT_WAYS = 4;
const LONGEST_WAIT_SECONDS = 900;
const LONGEST_ERROR = 8000;
// An outage that lasts may be one scope's after all, such as a proxy's 503 for one slow query.
const OUTAGES_BEFORE_SPLITTING = 3;

/** Ends a task for good, once it is known to be that task's fault alone. */
export class TaskStoppedError extends Error {}

export type FailureOutcome = 'split' | 'held back' | 'stopped';

/**
 * Decides what follows a failed batch. It is split, first by scopes and then by periods, until one
 * scope and period stand alone; only they are held back. The limits are kept in the database, so
 * any processor can go on with the parts.
 */
@Injectable()
export class FailurePolicy {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
    private readonly tasks: TaskTable,
    private readonly leases: Leases,
  ) {}

  /** Records the failure and releases the lease. */
  record(batch: Batch, error: unknown): Promise<FailureOutcome> {
    return this.leases.holding(batch.lease, async () => {
      const now = await this.database.clock();
      const scopeIds = batch.scopes.map(({ scopeId }) => scopeId);
      // Once in the journal, a write belongs to its scope, which can do nothing else until it is done.
      const journalled = await this.scopes.count({ scopeId: scopeIds, unwritten: [true] });
      const ofTasks = batch.kind === 'reprocess' && !journalled;
      const rows: readonly Attempts[] = ofTasks ? batch.tasks : batch.scopes;
      const [outcome, changes] = this.decide(batch, rows, error, now);
      if (batch.kind === 'verify' && !journalled)
        await this.scopes.scheduleCheck(scopeIds, now + this.leases.durationMs);
      else if (ofTasks) await this.tasks.recordAttempts(rows.map(({ id }) => ({ id, changes })));
      else await this.scopes.recordFailure(rows, changes);
      await this.leases.release(batch.lease);
      return batch.kind === 'verify' ? 'held back' : outcome;
    });
  }

  /** Ends every wait, for a run that is to try everything once. */
  async endWaits(): Promise<void> {
    await this.scopes.endWaits();
    await this.tasks.endWaits();
  }

  private decide(
    batch: Batch,
    rows: readonly Attempts[],
    error: unknown,
    now: number,
  ): [FailureOutcome, Partial<TaskRow>] {
    const outage = isMargayError(error, 'unavailable') || isMargayError(error, 'configuration');
    const fewerScopes = { maxScopes: Math.ceil(rows.length / SPLIT_WAYS) };
    if (!outage && rows.length > 1) return ['split', fewerScopes];
    if (!outage && batch.periods.length > 1) return ['split', { maxScopes: 1, maxPeriods: 1 }];

    const [period] = batch.periods;
    const place = period ? `period ${formatTime(period.begin)}` : batch.kind;
    const lastError = toStorableText(`${place}: ${messageOf(error)}`.slice(0, LONGEST_ERROR));
    if (error instanceof TaskStoppedError) return ['stopped', { status: 'stopped', lastError, retryAt: 0 }];

    const failures = Math.max(...rows.map((row) => row.failures)) + 1;
    const wait = backOff(failures, this.site.settings.orchestrator.retry_seconds, LONGEST_WAIT_SECONDS);
    const retryAt = now + Math.ceil(wait * 1000);
    const limits = !outage || failures % OUTAGES_BEFORE_SPLITTING === 0 ? fewerScopes : {};
    return ['held back', { ...limits, failures, lastError, retryAt }];
  }
}
