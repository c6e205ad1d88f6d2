import { chunks, type Instant, type Migration, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { DAY } from '../common/periods';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';

const TABLE = 'margay_charge_change';
const KEY = ['scope_id', 'scoped', 'last_day', 'first_day', 'period_length'];
const DELETION = 0;
const LONGEST_WRITE_DAYS = 366;
const COMING_DAYS = 31;
/** How long after it began a write that was never confirmed is still thought able to land. */
export const LATE_WRITE_SECONDS = DAY;

export const CHANGE_LOG_MIGRATION: Migration = {
  name: 'charges-001-change-log',
  up: (database) =>
    database.createTable(TABLE, {
      columns: {
        scope_id: 'key',
        scoped: 'integer',
        last_day: 'integer',
        first_day: 'integer',
        period_length: 'integer',
        begun: 'integer',
        confirmed: 'integer',
        changed_at: 'integer',
      },
      primaryKey: KEY,
      indexes: [['last_day']],
    }),
};

/** The periods of a scope that begin in this span. The scope is null for pushed points that have none. */
export interface ChargeSpan extends Period {
  readonly scopeId: string | null;
  /** Of each of those periods, in seconds. Absent for a deletion. */
  readonly periodLength?: number;
}

/** The state of one scope's charges in a window. */
export interface ChangeStamp {
  /** Grows with every write to the window's days in UTC. */
  readonly version: number;
  /** False while a write may still land without changing `version`. */
  readonly settled: boolean;
}

/**
 * Records which scopes and days were written to. Whoever keeps a figure that stems from charges reads
 * the stamp first and the charges next. The figure holds while that stamp was settled and stays the same.
 */
@Injectable()
export class ChangeLog {
  constructor(private readonly database: StateDatabase) {}

  /** A write in this database's own transaction is `begun` and `confirmed` at once. */
  record(spans: readonly ChargeSpan[], stages: { begun: boolean; confirmed: boolean }): Promise<void> {
    const counts = { begun: Number(stages.begun), confirmed: Number(stages.confirmed), changed_at: now() };
    const rows = spans.map(({ scopeId, begin, end, periodLength = DELETION }) => ({
      scope_id: scopeId ?? '',
      scoped: Number(scopeId !== null),
      first_day: dayOf(begin),
      last_day: dayOf(end - 1),
      period_length: periodLength,
      ...counts,
    }));
    // In one order, so that two writers do not deadlock.
    rows.sort((a, b) =>
      a.scope_id === b.scope_id ? a.last_day - b.last_day : a.scope_id < b.scope_id ? -1 : 1,
    );
    const merge = { key: KEY, set: ['changed_at'], add: ['begun', 'confirmed'] };
    return this.database.transaction(() => insertRows(this.database, TABLE, rows, { merge }));
  }

  async isEmpty(): Promise<boolean> {
    return (await this.database.query(`SELECT 1 AS found FROM ${TABLE} LIMIT 1`)).length === 0;
  }

  /** The lengths of the periods that each scope has had written to the window's days since the log began. */
  async periodLengths(window: Period, scopeIds: readonly string[]): Promise<Map<string, number[]>> {
    const lengths = new Map<string, number[]>();
    for (const ids of chunks(scopeIds, VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.queryMany<{ scope_id: string; period_length: number }>(
        ['scope_id', 'period_length'],
        `SELECT DISTINCT scope_id, period_length FROM ${TABLE}
         WHERE scope_id IN (${placeholders(ids)}) AND last_day >= ? AND first_day <= ? AND period_length <> ?`,
        [...ids, dayOf(window.begin), dayOf(window.end - 1), DELETION],
      );
      for (const { scope_id, period_length } of rows)
        lengths.set(scope_id, [...(lengths.get(scope_id) ?? []), period_length]);
    }
    return lengths;
  }

  /** The end of the last day that was written to, for each scope that has had a write from the day of `since` on. */
  async writtenUntil(since: Instant, scopeIds: readonly string[]): Promise<Map<string, Instant>> {
    const ends = new Map<string, Instant>();
    for (const ids of chunks(scopeIds, VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{ scope_id: string; day: unknown }>(
        `SELECT scope_id, MAX(last_day) AS day FROM ${TABLE}
         WHERE scope_id IN (${placeholders(ids)}) AND last_day >= ? AND period_length <> ? GROUP BY scope_id`,
        [...ids, dayOf(since), DELETION],
      );
      for (const { scope_id, day } of rows) ends.set(scope_id, (Number(day) + 1) * DAY);
    }
    return ends;
  }

  /** How many deletions have reached back to the day of `instant`, for each scope that has had any. */
  async deletions(instant: Instant, scopeIds: readonly string[]): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    for (const ids of chunks(scopeIds, VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{ scope_id: string; count: unknown }>(
        `SELECT scope_id, SUM(begun) AS count FROM ${TABLE}
         WHERE scope_id IN (${placeholders(ids)}) AND first_day <= ? AND period_length = ? GROUP BY scope_id`,
        [...ids, dayOf(instant), DELETION],
      );
      for (const { scope_id, count } of rows) counts.set(scope_id, Number(count));
    }
    return counts;
  }

  /** A scope that is missing has had no write in the window since the log began. */
  async stamps(
    window: Period,
    scopeIds: readonly string[] | 'all',
  ): Promise<Map<string | null, ChangeStamp>> {
    const stamps = new Map<string | null, ChangeStamp>();
    for (const ids of scopeIds === 'all' ? [[]] : chunks(scopeIds, VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{
        scope_id: string;
        scoped: number;
        version: unknown;
        doubts: unknown;
      }>(
        `SELECT scope_id, scoped, SUM(begun + confirmed) AS version, SUM(begun > confirmed AND changed_at > ?) AS doubts
         FROM ${TABLE} WHERE last_day >= ? AND first_day <= ?
         ${ids.length > 0 ? `AND scoped = 1 AND scope_id IN (${placeholders(ids)})` : ''} GROUP BY scope_id, scoped`,
        [now() - LATE_WRITE_SECONDS, dayOf(window.begin), dayOf(window.end - 1), ...ids],
      );
      for (const { scope_id, scoped, version, doubts } of rows)
        stamps.set(scoped ? scope_id : null, { version: Number(version), settled: Number(doubts) === 0 });
    }
    return stamps;
  }

  /**
   * The whole days of `window` on which every scope is settled, oldest first: the begin of each, and the sum of
   * its scopes' versions. Only days that were written to count, and the coming ones, which no one else rates yet.
   */
  async settledDays({ begin, end }: Period): Promise<Map<Instant, number>> {
    const [first, last] = [Math.ceil(begin / DAY), dayOf(end) - 1];
    const rows = await this.database.queryLong<{
      first_day: number;
      last_day: number;
      version: unknown;
      doubts: unknown;
    }>(
      `SELECT first_day, last_day, SUM(begun + confirmed) AS version, SUM(begun > confirmed AND changed_at > ?) AS doubts
       FROM ${TABLE} WHERE last_day >= ? AND first_day <= ? GROUP BY first_day, last_day`,
      [now() - LATE_WRITE_SECONDS, first, last],
    );
    const days = new Set<number>();
    for (const { first_day, last_day } of rows) {
      // A deletion has no end, and a push may leap over years.
      if (last_day - first_day > LONGEST_WRITE_DAYS) continue;
      for (let day = Math.max(first, first_day); day <= Math.min(last, last_day); day++) days.add(day);
    }
    const today = dayOf(now());
    const horizon = days.size > 0 ? Math.min(last, today + COMING_DAYS) : today;
    for (let day = Math.max(first, today + 1); day <= horizon; day++) days.add(day);
    const versions = new Map<Instant, number>();
    for (const day of [...days].sort((a, b) => a - b)) {
      const own = rows.filter(({ first_day, last_day }) => first_day <= day && day <= last_day);
      if (own.every(({ doubts }) => Number(doubts) === 0))
        versions.set(
          day * DAY,
          own.reduce((sum, { version }) => sum + Number(version), 0),
        );
    }
    return versions;
  }
}

function dayOf(instant: Instant): number {
  return Math.floor(instant / DAY);
}
