import { hash } from 'node:crypto';
import {
  chunks,
  parseProvenance,
  provenanceText,
  scopeOf,
  type DataPoint,
  type DeleteRequest,
  type Instant,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { DAY } from '../../common/periods';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { withProvenance } from '../../rating/originals';
import { ScopeKeys } from '../../scopes/scope-keys';
import { hasCalendarLabels } from './inference';
import { PROVENANCES, PUSHED_DAYS } from './migration';

const SCOPES_IN_A_STATEMENT = VALUES_IN_A_STATEMENT / 2;

/**
 * What the state database knows of provenance: for every store, the days on which a scope has pushed
 * points; for a store that drops provenance, that of each point which is not plainly a collected one.
 */
@Injectable()
export class ProvenanceLog {
  constructor(
    private readonly database: StateDatabase,
    private readonly keys: ScopeKeys,
  ) {}

  /** With `counts`, it also tells whoever is about to replace those days that they have changed. */
  async recordPushes(frames: readonly ScopedFrame[], { counts = false } = {}): Promise<void> {
    const rows = new Map<string, { day: number; scope_id: string; pushes: number }>();
    for (const { scopeId, frame } of frames) {
      const day = Math.floor(frame.period.begin / DAY);
      if (scopeId === null || ![...frame.entries()].some(([, points]) => points.some(isPushed))) continue;
      rows.set(`${day} ${scopeId}`, { day, scope_id: scopeId, pushes: Number(counts) });
    }
    const ordered = [...rows.keys()].sort().map((key) => rows.get(key)!);
    await insertRows(this.database, PUSHED_DAYS, ordered, {
      merge: { key: ['day', 'scope_id'], add: ['pushes'] },
    });
  }

  /** Counts a replacement or deletion on those of the window's days for which something was pushed. */
  async recordReplacement(scopeIds: readonly string[], window: Period): Promise<void> {
    for (const [where, values] of daysOf(scopeIds, window))
      await this.database.execute(
        `UPDATE ${PUSHED_DAYS} SET replacements = replacements + 1 ${where}`,
        values,
      );
  }

  /** Grows with each of them that is recorded for the scopes on the window's days. */
  async count(kind: 'pushes' | 'replacements', scopeIds: readonly string[], window: Period): Promise<number> {
    let sum = 0;
    for (const [where, values] of daysOf(scopeIds, window)) {
      const sql = `SELECT SUM(${kind}) AS total FROM ${PUSHED_DAYS} ${where}`;
      sum += Number((await this.database.query<{ total: unknown }>(sql, values))[0]?.total);
    }
    return sum;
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
    const ownerOf = await this.owners();
    const rows: Record<string, string | number>[] = [];
    for (const scoped of frames) {
      const nameOf = pointNamer();
      for (const [type, point] of scoped.frame.iterPoints()) {
        if (!needsRecord(point)) continue;
        const place = { scope_id: ownerOf(scoped, point), begin_at: scoped.frame.period.begin };
        rows.push({ ...place, point: nameOf(type, point), provenance: provenanceText(point.provenance!) });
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
    const ownerOf = await this.owners();
    const owners = new Set<string>();
    for (const scoped of frames)
      for (const [, point] of scoped.frame.iterPoints()) owners.add(ownerOf(scoped, point));
    const begins = frames.map(({ frame }) => frame.period.begin).sort((a, b) => a - b);
    const byBegin = new Map<Instant, Map<string, string>>();
    for (const ids of chunks(owners, SCOPES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{ begin_at: Instant; point: string; provenance: string }>(
        `SELECT begin_at, point, provenance FROM ${PROVENANCES}
         WHERE begin_at >= ? AND begin_at <= ? AND scope_id IN (${placeholders(ids)})`,
        [begins[0]!, begins.at(-1)!, ...ids],
      );
      for (const { begin_at, point, provenance } of rows)
        byBegin.set(begin_at, (byBegin.get(begin_at) ?? new Map<string, string>()).set(point, provenance));
    }
    return frames.map(({ scopeId, frame }) => {
      const records = byBegin.get(frame.period.begin);
      if (!records) return { scopeId, frame };
      const nameOf = pointNamer();
      const restored = frame.mapPoints((point, type) => {
        const provenance = parseProvenance(records.get(nameOf(type, point)));
        return provenance ? withProvenance(point, provenance) : point;
      });
      return { scopeId, frame: restored };
    });
  }

  /** The scope in which a point was billed. Such a store may give it another once the scope key has changed. */
  private async owners(): Promise<(scoped: ScopedFrame, point: DataPoint) => string> {
    const keyAt = await this.keys.byTime();
    return ({ scopeId, frame }, { series }) => scopeOf(series, keyAt(frame.period.begin)) ?? scopeId ?? '';
  }

  private async forget(scopeIds: readonly string[], comparison: '=' | '>=', begin: Instant): Promise<void> {
    for (const ids of chunks(scopeIds, SCOPES_IN_A_STATEMENT)) {
      const sql = `DELETE FROM ${PROVENANCES} WHERE begin_at ${comparison} ? AND scope_id IN (${placeholders(ids)})`;
      await this.database.execute(sql, [begin, ...ids]);
    }
  }
}

function daysOf(scopeIds: readonly string[], { begin, end }: Period) {
  return Array.from(chunks(scopeIds, SCOPES_IN_A_STATEMENT), (ids): [string, (string | number)[]] => [
    `WHERE day >= ? AND day <= ? AND scope_id IN (${placeholders(ids)})`,
    [Math.floor(begin / DAY), Math.floor((end - 1) / DAY), ...ids],
  ]);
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
