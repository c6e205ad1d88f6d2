import { toStorableText, type Instant, type Period, type SqlValue } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { hullOf } from '../common/periods';
import { Counters, type Counter } from '../database/counters';
import { placeholders } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import type { Cause } from './causes';
import type { Basis, Notice, NoticeStatus } from './notice';

const LONGEST_TEXT = 4000;

/** Its period is all that it has ever doubted. */
export interface NoticeRow extends Omit<Notice, 'place' | 'window' | 'scopes' | 'count'>, Period {
  readonly cause: string;
  readonly file: string | null;
  readonly line: number | null;
  /** How often its periods were collected again, and when they were last collected. */
  readonly looks: number;
  readonly lookedAt: Instant;
}

/** Each given part narrows the selection. */
export interface NoticeFilter {
  readonly id?: number;
  readonly cause?: string;
  readonly origin?: string;
  readonly statuses?: readonly NoticeStatus[];
  readonly bases?: readonly Basis[];
}

const SELECT = `SELECT id, cause, status, basis, origin, code, message, advice, file, line, types,
  begins AS \`begin\`, ends AS \`end\`, opened_at AS openedAt, closed_at AS closedAt, accepted_by AS acceptedBy,
  reason, looks, looked_at AS lookedAt FROM margay_notice`;

/** The only writer of `margay_notice`. Its methods join the caller's transaction. */
@Injectable()
export class NoticeTable {
  private readonly changes: Counter;

  constructor(
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    this.changes = counters.named('notice_changes');
  }

  /** Makes every other writer wait until this transaction ends, so that one cause gets one notice. */
  lock(): Promise<void> {
    return this.changes.add(1);
  }

  /** Oldest first. */
  async find(filter: NoticeFilter): Promise<NoticeRow[]> {
    const [where, parameters] = whereOf(filter);
    const rows = await this.database.query<Omit<NoticeRow, 'types'> & { types: string }>(
      `${SELECT} WHERE ${where} ORDER BY id`,
      parameters,
    );
    return rows.map((row) => ({ ...row, types: JSON.parse(row.types) as string[] }));
  }

  async countOpen(): Promise<number> {
    const sql = "SELECT COUNT(*) AS notices FROM margay_notice WHERE status = 'open'";
    return Number((await this.database.query<{ notices: unknown }>(sql))[0]?.notices);
  }

  async countOpened(code: string, since: Instant): Promise<number> {
    const sql = 'SELECT COUNT(*) AS notices FROM margay_notice WHERE code = ? AND opened_at >= ?';
    return Number((await this.database.query<{ notices: unknown }>(sql, [code, since]))[0]?.notices);
  }

  /** Every notice is opened here. Gives its id. */
  insert(cause: Cause): Promise<number> {
    const { basis, origin, code } = cause.doubt;
    return this.database.insert(
      `INSERT INTO margay_notice (message, advice, file, line, types, begins, ends,
         cause, basis, origin, code, opened_at, looked_at, status, looks)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 'open', 0)`,
      [...detailsOf(cause, []), cause.key, basis, origin, code, now(), now()],
    );
  }

  /** Gives the first of `rows` the cause's words and the extent of them all, and deletes the others. */
  async merge(rows: readonly NoticeRow[], cause: Cause): Promise<void> {
    await this.database.execute(
      'UPDATE margay_notice SET message = ?, advice = ?, file = ?, line = ?, types = ?, begins = ?, ends = ? WHERE id = ?',
      [...detailsOf(cause, rows), rows[0]!.id],
    );
    for (const { id } of rows.slice(1))
      await this.database.execute('DELETE FROM margay_notice WHERE id = ?', [id]);
  }

  async close(id: number, acceptance?: { readonly user: string; readonly reason: string }): Promise<void> {
    await this.database.execute(
      'UPDATE margay_notice SET status = ?, closed_at = ?, accepted_by = ?, reason = ? WHERE id = ?',
      acceptance
        ? ['accepted', now(), fitted(acceptance.user), acceptance.reason, id]
        : ['resolved', now(), null, null, id],
    );
  }

  /** Gives false if another process has counted this look already. */
  async countLook({ id, looks }: NoticeRow): Promise<boolean> {
    const sql = 'UPDATE margay_notice SET looks = looks + 1, looked_at = ? WHERE id = ? AND looks = ?';
    return (await this.database.execute(sql, [now(), id, looks])) > 0;
  }
}

function detailsOf({ doubt, types, spans }: Cause, earlier: readonly NoticeRow[]): SqlValue[] {
  const { message, advice, place } = doubt;
  const { begin, end } = hullOf([...spans, ...earlier]);
  // A review tells all that there is to tell, so nothing of the last one is kept.
  const kept = doubt.basis === 'standing' ? [] : earlier;
  const allTypes = new Set([...types, ...kept.flatMap((row) => row.types)]);
  const first = place ?? kept[0];
  const file = first?.file ? fitted(first.file) : null;
  return [
    fitted(message),
    fitted(advice),
    file,
    first?.line ?? null,
    JSON.stringify([...allTypes].sort()),
    begin,
    end,
  ];
}

function fitted(text: string): string {
  return toStorableText(text.slice(0, LONGEST_TEXT));
}

function whereOf({ id, cause, origin, statuses, bases }: NoticeFilter): [string, SqlValue[]] {
  const lists = Object.entries({ id, cause, origin, status: statuses, basis: bases })
    .filter(([, value]) => value !== undefined)
    .map(([column, value]) => [column, [value!].flat()] as const);
  const conditions = lists.map(([column, values]) => `${column} IN (${placeholders(values)})`);
  return [['1 = 1', ...conditions].join(' AND '), lists.flatMap(([, values]) => values)];
}
