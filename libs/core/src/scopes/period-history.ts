import { chunks, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { PERIOD_HISTORY } from './history-migration';
import { ScopeKeys } from './scope-keys';
import { Timeline, type Era } from './timeline';
import { Timetable } from './timetable';

/** Rated periods of one length and one scope key. */
export interface RatedEra extends Period {
  readonly length: number;
  readonly scopeKey: string;
  /** Whether the source can be asked for these periods again. */
  readonly collectable: boolean;
}

interface Row {
  scopeId: string;
  end: Instant;
  length: number;
  inferred: number;
}

/** Every length that each scope's periods have had. The length of the latest stands with its cursor. */
@Injectable()
export class PeriodHistory {
  constructor(
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
    private readonly keys: ScopeKeys,
  ) {}

  /** Unknown scopes are left out. Those with the same past share one timeline. */
  async timelines(scopeIds: readonly string[] | 'all'): Promise<Map<string, Timeline>> {
    const eras = new Map<string, Era[]>();
    for (const ids of scopeIds === 'all' ? [[]] : chunks(new Set(scopeIds), VALUES_IN_A_STATEMENT)) {
      const chosen = ids.length > 0 ? `s.scope_id IN (${placeholders(ids)})` : '1 = 1';
      const rows = await this.database.queryMany<Row>(
        ['scopeId', 'end', 'length', 'inferred'],
        `SELECT s.scope_id AS scopeId, h.end_at AS \`end\`, h.period_length AS length, h.inferred, 0 AS latest
         FROM ${PERIOD_HISTORY} h JOIN margay_scope s ON s.scope_id = h.scope_id WHERE h.end_at <= s.next_begin AND ${chosen}
         UNION ALL SELECT s.scope_id, s.next_begin, s.period_length, 0, 1 FROM margay_scope s WHERE ${chosen}
         ORDER BY latest, \`end\``,
        [...ids, ...ids],
      );
      for (const { scopeId, end, length, inferred } of rows) {
        const era = { end: Number(end), length: Number(length), inferred: Number(inferred) === 1 };
        if (!eras.get(scopeId)?.push(era)) eras.set(scopeId, [era]);
      }
    }
    const alike = new Map<string, Timeline>();
    const timelineOf = (own: Era[]) => {
      const key = own.map(({ end, length, inferred }) => `${end} ${length} ${inferred}`).join();
      if (!alike.has(key)) alike.set(key, new Timeline(own, this.timetable.periodLength));
      return alike.get(key)!;
    };
    return new Map([...eras].map(([scopeId, own]) => [scopeId, timelineOf(own)]));
  }

  /** For each scope, the periods before its cursor that begin in the window. They reach back beyond its first. */
  async eras(scopeIds: readonly string[] | 'all', window: Period): Promise<Map<string, RatedEra[]>> {
    const keys = await this.keys.within(window);
    const erasOf = (timeline: Timeline) =>
      keys.flatMap(({ scopeKey, ...part }) =>
        timeline.spansIn(part).map(({ inferred, ...span }) => ({
          ...span,
          scopeKey,
          collectable: !inferred && scopeKey === this.keys.configured,
        })),
      );
    return new Map(
      [...(await this.timelines(scopeIds))].map(([scopeId, timeline]) => [scopeId, erasOf(timeline)]),
    );
  }

  /** The lengths that any scope's periods have had. */
  async lengths(): Promise<number[]> {
    const rows = await this.database.query<{ period_length: number }>(
      `SELECT period_length FROM margay_scope UNION SELECT period_length FROM ${PERIOD_HISTORY}`,
    );
    return rows.map((row) => Number(row.period_length));
  }

  /** Records that eras have ended. Call it in the transaction that moves the cursors on. */
  close(eras: readonly (Era & { scopeId: string })[]): Promise<void> {
    const rows = eras.map(({ scopeId, end, length }) => ({
      scope_id: scopeId,
      end_at: end,
      period_length: length,
      inferred: 0,
    }));
    return insertRows(this.database, PERIOD_HISTORY, rows, { skipExisting: true });
  }

  /**
   * Forgets a scope's periods from `cursor` on, and gives the length of the last that stays. Call it in
   * the transaction that moves the cursor back.
   */
  async rewind(scopeId: string, timeline: Timeline, cursor: Instant): Promise<number> {
    const { length, inferred } = timeline.eraAt(cursor - 1)!;
    if (timeline.eras.length === 1) return length;
    await this.database.execute(`DELETE FROM ${PERIOD_HISTORY} WHERE scope_id = ? AND end_at >= ?`, [
      scopeId,
      cursor,
    ]);
    const doubtful = { scope_id: scopeId, end_at: cursor, period_length: length, inferred: 1 };
    if (inferred) await insertRows(this.database, PERIOD_HISTORY, [doubtful]);
    return length;
  }
}
