import { Injectable } from '@nestjs/common';
import { formatTime, isMargayError, messageOf } from '@margay/sdk';
import { Site } from '../../config/site';
import { StateDatabase } from '../../database/state-database';
import { ScopeEntity, TaskEntity, type Attempts, type TaskRow } from '../../state/entities';
import type { Batch } from './batch';
import { Leases } from './leases';

const SPLIT_WAYS = 4;
const LONGEST_WAIT_SECONDS = 900;
const LONGEST_ERROR = 8000;
// An outage that lasts may be one scope's after all, such as a proxy's 503 for one slow query.
const OUTAGES_BEFORE_SPLITTING = 3;

/** Ends a task for good, once it is known to be that task's fault alone. */
export class TaskStoppedError extends Error {}

export type Setback = 'split' | 'held back' | 'stopped';

/**
 * Decides what follows a failed batch. It is split, first by scopes and then by periods, until one
 * scope and period stand alone; only they are held back. The limits are kept in the database, so
 * any processor can go on with the parts.
 */
@Injectable()
export class Setbacks {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly leases: Leases,
  ) {}

  /** Records the failure and releases the lease. */
  record(batch: Batch, error: unknown): Promise<Setback> {
    return this.leases.holding(batch.lease, async () => {
      const now = await this.database.clock();
      const scopeIds = batch.scopes.map(({ scopeId }) => scopeId);
      // Once in the journal, a write belongs to its scope, which can do nothing else until it is done.
      const journalled = await this.database.em.count(ScopeEntity, { scopeId: scopeIds, unwritten: true });
      const ofTasks = batch.kind === 'reprocess' && !journalled;
      const rows: readonly Attempts[] = ofTasks ? batch.tasks : batch.scopes;
      const [setback, changes] = this.decide(batch, rows, error, now);
      const ids = rows.map(({ id }) => id);
      if (batch.kind === 'verify' && !journalled) {
        await this.database.em.nativeUpdate(ScopeEntity, ids, { verifyAt: now + this.leases.durationMs });
      } else if (ofTasks)
        await this.database.em.nativeUpdate(TaskEntity, { id: ids, status: 'pending' }, changes);
      else await this.database.em.nativeUpdate(ScopeEntity, ids, changes);
      await this.leases.release(batch.lease);
      return batch.kind === 'verify' ? 'held back' : setback;
    });
  }

  /** Ends every wait, for a run that is to try everything once. */
  async endWaits(): Promise<void> {
    await this.database.execute('UPDATE margay_scope SET retry_at = 0 WHERE retry_at > 0');
    await this.database.execute('UPDATE margay_task SET retry_at = 0 WHERE retry_at > 0');
    await this.database.execute('UPDATE margay_scope SET verify_at = 0 WHERE verify_at > 0');
  }

  private decide(
    batch: Batch,
    rows: readonly Attempts[],
    error: unknown,
    now: number,
  ): [Setback, Partial<TaskRow>] {
    const outage = isMargayError(error, 'unavailable') || isMargayError(error, 'configuration');
    const fewerScopes = { maxScopes: Math.ceil(rows.length / SPLIT_WAYS) };
    if (!outage && rows.length > 1) return ['split', fewerScopes];
    if (!outage && batch.periods.length > 1) return ['split', { maxScopes: 1, maxPeriods: 1 }];

    const [period] = batch.periods;
    const lastError = `${period ? `period ${formatTime(period.begin)}` : batch.kind}: ${messageOf(error)}`
      .slice(0, LONGEST_ERROR)
      .replace(/[\0\ud800-\udfff]/gu, '\ufffd');
    if (error instanceof TaskStoppedError) return ['stopped', { status: 'stopped', lastError, retryAt: 0 }];

    const failures = Math.max(...rows.map((row) => row.failures)) + 1;
    const backOff = this.site.settings.orchestrator.retry_seconds * 2 ** Math.min(failures - 1, 20);
    const retryAt = now + Math.ceil(Math.min(backOff, LONGEST_WAIT_SECONDS) * 1000);
    const limits = !outage || failures % OUTAGES_BEFORE_SPLITTING === 0 ? fewerScopes : {};
    return ['held back', { ...limits, failures, lastError, retryAt }];
  }
}
