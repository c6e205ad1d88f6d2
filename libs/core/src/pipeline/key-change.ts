import { ConfigurationError, formatTime, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../charges/stored-charges';
import { now } from '../common/clock';
import { StateDatabase } from '../database/state-database';
import { NoticeWriter } from '../notices/notice-writer';
import { RatingLog } from '../rating/rating-log';
import { PeriodHistory } from '../scopes/period-history';
import type { ScopeRow } from '../scopes/rows';
import { ScopeKeys, type KeyEra } from '../scopes/scope-keys';
import { ScopeTable } from '../scopes/scope-table';
import { TaskTable } from '../scopes/task-table';
import { Site } from '../site/site';

const SCOPES_NAMED = 10;

/**
 * Carries out a change of `[collect] scope_key`. Under the new key the same usage belongs to other
 * scopes, so the old key must end for all of them at one instant, and the new one begin there.
 */
@Injectable()
export class KeyChange {
  private adopted = false;

  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly keys: ScopeKeys,
    private readonly scopes: ScopeTable,
    private readonly tasks: TaskTable,
    private readonly history: PeriodHistory,
    private readonly ratingLog: RatingLog,
    private readonly stored: StoredCharges,
    private readonly notices: NoticeWriter,
  ) {}

  /** Makes the configured key the current one, or rejects with the remedy. */
  async adopt(): Promise<void> {
    await this.keys.begin();
    const current = await this.keys.current();
    if (current.scopeKey !== this.keys.configured) {
      if (this.adopted) {
        throw new ConfigurationError(
          `another processor has changed [collect] scope_key to '${current.scopeKey}', so this one rates nothing: restart it with that key`,
        );
      }
      await this.changeFrom(current);
    }
    this.adopted = true;
  }

  private async changeFrom(old: KeyEra): Promise<void> {
    const ratedUntil = latestCursor(await this.scopes.find({}), old);
    const billed = await this.stored.holdsCollected({ begin: old.since, end: ratedUntil });
    await this.database.transaction(async () => {
      await this.scopes.lockAll();
      if ((await this.keys.current()).scopeKey !== old.scopeKey) return;
      const scopes = await this.scopes.find({});
      if (scopes.some(({ leaseId }) => leaseId !== null) || latestCursor(scopes, old) !== ratedUntil)
        throw this.refusal(
          'a processor is still rating by the old key. Stop every processor, and start them again.',
          old,
        );
      if (billed) await this.endAt(ratedUntil, scopes, old);
      else await this.discard(scopes, old);
    });
  }

  private async endAt(boundary: Instant, scopes: readonly ScopeRow[], old: KeyEra): Promise<void> {
    const withTasks = new Set((await this.tasks.pending()).map(({ scopeId }) => scopeId));
    const behind = scopes.filter(({ nextBegin }) => nextBegin < boundary);
    // A retired scope has had no usage since its cursor, or the fetcher would have woken it.
    const owing = behind.filter(({ idle }) => !idle);
    const abandoned = this.site.settings.collect.abandoned_scope_key === old.scopeKey;
    const busy = scopes.filter(
      ({ scopeId, unwritten, resetTo }) => unwritten || resetTo !== null || withTasks.has(scopeId),
    );
    const { period } = this.site.settings.collect;
    const step = owing.reduce((length, { nextBegin }) => commonDivisor(length, boundary - nextBegin), period);
    const shorter = step === period ? '' : ` with [collect] period = ${step}`;
    const remedy = `Set it back, run 'margay processor --once --until ${formatTime(boundary)}'${shorter}, and change it again.`;
    if (busy.length > 0)
      throw this.refusal(
        `these scopes have a reset, a task or a write to finish: ${named(busy)}. ${remedy}`,
        old,
      );
    if (owing.length > 0 && !abandoned) {
      throw this.refusal(
        `these scopes are not rated up to ${formatTime(boundary)} like the others: ${named(owing)}. Resume any that is paused. ${remedy} ` +
          `To leave their periods unbilled instead, set [collect] abandoned_scope_key = ${old.scopeKey}.`,
        old,
      );
    }
    await this.skipTo(boundary, behind);
    await this.keys.change(boundary);
    await this.notices.open(
      ...owing.map(({ scopeId, nextBegin }) => ({
        code: 'abandoned-periods',
        subject: `${old.scopeKey} ${boundary}`,
        message: `These periods were never rated, because the scope key '${old.scopeKey}' was abandoned before them.`,
        advice: 'Push charges for them if they had usage, and accept this notice.',
        scopeIds: [scopeId],
        window: { begin: nextBegin, end: boundary },
      })),
    );
  }

  /** Where the skipped time is no whole number of periods, it counts as one. */
  private async skipTo(boundary: Instant, behind: readonly ScopeRow[]): Promise<void> {
    const uneven = behind.filter(
      ({ nextBegin, periodLength }) => (boundary - nextBegin) % periodLength !== 0,
    );
    await this.history.close(
      uneven.flatMap(({ scopeId, nextBegin, periodLength }) => [
        { scopeId, end: nextBegin, length: periodLength },
        { scopeId, end: boundary, length: boundary - nextBegin },
      ]),
    );
    await this.scopes.setCursor(behind, { nextBegin: boundary });
  }

  /** A key under which nothing was billed was simply wrong, so the new one rates its time again. */
  private async discard(scopes: readonly ScopeRow[], old: KeyEra): Promise<void> {
    const starts = await this.ratingLog.collectedSince(scopes.map(({ scopeId }) => scopeId));
    const timelines = await this.history.timelines('all');
    for (const scope of scopes) {
      const timeline = timelines.get(scope.scopeId)!;
      const nextBegin = timeline.alignUp(Math.max(old.since, starts.get(scope.scopeId) ?? scope.nextBegin));
      if (nextBegin >= scope.nextBegin) continue;
      const periodLength = await this.history.rewind(scope.scopeId, timeline, nextBegin);
      await this.scopes.setCursor([scope], { nextBegin, periodLength });
    }
    await this.keys.change(old.since);
  }

  private refusal(reason: string, old: KeyEra): ConfigurationError {
    return new ConfigurationError(
      `[collect] scope_key cannot change from '${old.scopeKey}' to '${this.keys.configured}' yet: ${reason}`,
    );
  }
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

/** A scope that starts in the future has billed nothing. */
function latestCursor(scopes: readonly ScopeRow[], { since }: KeyEra): Instant {
  const time = now();
  return scopes.reduce(
    (latest, { nextBegin }) => (nextBegin > time ? latest : Math.max(latest, nextBegin)),
    since,
  );
}

function named(scopes: readonly ScopeRow[]): string {
  const more = scopes.length > SCOPES_NAMED ? ` and ${scopes.length - SCOPES_NAMED} more` : '';
  return (
    scopes
      .slice(0, SCOPES_NAMED)
      .map(({ scopeId }) => scopeId)
      .join(', ') + more
  );
}
