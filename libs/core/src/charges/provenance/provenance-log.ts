import { hash } from 'node:crypto';
import {
  chunks,
  parseProvenance,
  provenanceText,
  type DataPoint,
  type DeleteRequest,
  type Instant,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { withProvenance } from '../../rating/originals';
import { hasCalendarLabels } from './inference';
import { PROVENANCES, PUSHED_DAYS } from './migration';

const DAY = 86_400;
const SCOPES_IN_A_STATEMENT = VALUES_IN_A_STATEMENT / 2;

/**
 * What the state database knows of provenance: for every store, the days on which a scope has pushed
 * points; for a store that drops provenance, that of each point which is not plainly a collected one.
 */
@Injectable()
export class ProvenanceLog {
  constructor(private readonly database: StateDatabase) {}

  async recordPushes(frames: readonly ScopedFrame[]): Promise<void> {
    const rows = new Map<string, { day: number; scope_id: string }>();
    for (const { scopeId, frame } of frames) {
      const day = Math.floor(frame.period.begin / DAY);
      if (scopeId === null || ![...frame.entries()].some(([, points]) => points.some(isPushed))) continue;
      rows.set(`${day} ${scopeId}`, { day, scope_id: scopeId });
    }
    const ordered = [...rows.keys()].sort().map((key) => rows.get(key)!);
    await insertRows(this.database, PUSHED_DAYS, ordered, { skipExisting: true });
  }

  /** The parts of the window in which pushed points may lie, each with those of the scopes that may have some. */
  async pushedDays(
    scopeIds: readonly string[],
    window: Period,
  ): Promise<(Period & { scopeIds: string[] })[]> {
    const wanted = new Set(scopeIds);
    const rows = await this.database.query<{ day: number; scope_id: string }>(
      `SELECT day, scope_id FROM ${PUSHED_DAYS} WHERE day >= ? AND day <= ? ORDER BY day`,
      [Math.floor(window.begin / DAY), Math.floor((window.end - 1) / DAY)],
    );
    const days = new Map<number, string[]>();
    for (const { day, scope_id } of rows)
      if (wanted.has(scope_id) && !days.get(day)?.push(scope_id)) days.set(day, [scope_id]);
    return [...days].map(([day, ids]) => ({
      begin: Math.max(day * DAY, window.begin),
      end: Math.min((day + 1) * DAY, window.end),
      scopeIds: ids,
    }));
  }

  async record(frames: readonly ScopedFrame[]): Promise<void> {
    const rows: Record<string, string | number>[] = [];
    for (const { scopeId, frame } of frames) {
      if (scopeId === null) continue;
      const nameOf = pointNamer();
      for (const [type, point] of frame.iterPoints()) {
        if (!needsRecord(point)) continue;
        const provenance = provenanceText(point.provenance!);
        rows.push({
          scope_id: scopeId,
          begin_at: frame.period.begin,
          point: nameOf(type, point),
          provenance,
        });
      }
    }
    const merge = { key: ['scope_id', 'begin_at', 'point'], set: ['provenance'] };
    await insertRows(this.database, PROVENANCES, rows, { merge });
  }

  /** Forgets the records of the frames' scopes and periods. */
  async forgetPeriods(frames: readonly ScopedFrame[]): Promise<void> {
    const byBegin = new Map<Instant, string[]>();
    for (const {
      scopeId,
      frame: { period },
    } of frames)
      if (scopeId !== null && !byBegin.get(period.begin)?.push(scopeId)) byBegin.set(period.begin, [scopeId]);
    for (const [begin, scopeIds] of byBegin) await this.forget(scopeIds, '=', begin);
  }

  forgetFrom({ scopeIds, begin }: DeleteRequest): Promise<void> {
    return this.forget(scopeIds, '>=', begin);
  }

  /** The frames, with the provenance of each point that has a record. */
  async restore(frames: readonly ScopedFrame[]): Promise<ScopedFrame[]> {
    const begins = frames.map(({ frame }) => frame.period.begin).sort((a, b) => a - b);
    const places = new Map<string, Map<string, string>>();
    const scopeIds = new Set(frames.flatMap(({ scopeId }) => scopeId ?? []));
    for (const ids of chunks(scopeIds, SCOPES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{
        scope_id: string;
        begin_at: Instant;
        point: string;
        provenance: string;
      }>(
        `SELECT * FROM ${PROVENANCES} WHERE begin_at >= ? AND begin_at <= ? AND scope_id IN (${placeholders(ids)})`,
        [begins[0]!, begins.at(-1)!, ...ids],
      );
      for (const { scope_id, begin_at, point, provenance } of rows) {
        const place = `${begin_at} ${scope_id}`;
        places.set(place, (places.get(place) ?? new Map<string, string>()).set(point, provenance));
      }
    }
    return frames.map(({ scopeId, frame }) => {
      const records = scopeId === null ? undefined : places.get(`${frame.period.begin} ${scopeId}`);
      if (!records) return { scopeId, frame };
      const nameOf = pointNamer();
      const restored = frame.mapPoints((point, type) => {
        const provenance = parseProvenance(records.get(nameOf(type, point)));
        return provenance ? withProvenance(point, provenance) : point;
      });
      return { scopeId, frame: restored };
    });
  }

  private async forget(scopeIds: readonly string[], comparison: '=' | '>=', begin: Instant): Promise<void> {
    for (const ids of chunks(scopeIds, SCOPES_IN_A_STATEMENT)) {
      const sql = `DELETE FROM ${PROVENANCES} WHERE begin_at ${comparison} ? AND scope_id IN (${placeholders(ids)})`;
      await this.database.execute(sql, [begin, ...ids]);
    }
  }
}

function isPushed({ provenance }: DataPoint): boolean {
  return (
    provenance?.origin === 'pushed' ||
    (provenance?.before?.some(({ origin }) => origin === 'pushed') ?? false)
  );
}

function needsRecord({ provenance, series }: DataPoint): boolean {
  if (!provenance) return false;
  return provenance.origin === 'pushed' || provenance.before !== undefined || !hasCalendarLabels(series);
}

/**
 * Names the points of one frame in turn. The amounts count too, so that the record of a point that was
 * overwritten, or never written, matches nothing. Equal points are numbered, and may swap their records.
 */
function pointNamer(): (type: string, point: DataPoint) => string {
  const ranks = new Map<string, number>();
  return (type, { series, qty, price }) => {
    const text = `${qty.toFixed()} ${price.toFixed()} ${series.key}${type}`;
    ranks.set(text, (ranks.get(text) ?? 0) + 1);
    return hash('sha256', `${ranks.get(text)} ${text}`, 'base64url');
  };
}
