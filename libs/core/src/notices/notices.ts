import { ConflictError, InvalidInputError, isStorableText, NotFoundError, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import type { Page } from '../common/paging';
import { StateDatabase } from '../database/state-database';
import { ALL_TIME, FROM_SOURCE, type Notice, type NoticeStatus } from './notice';
import { NoticeTable, type NoticeRow } from './notice-table';
import { SpanTable, type NoticeSpan, type Region } from './span-table';
import { EVERY_SCOPE } from './spans';

const SCOPES_NAMED = 20;
const LONGEST_REASON = 2000;

/** With scopes or a window, only the notices that still doubt some of them. */
export interface NoticeQuery extends Region, Partial<Period>, Page {
  /** Default: `open`. */
  readonly statuses?: readonly NoticeStatus[];
}

/** Doubted time. A `scopeId` of `EVERY_SCOPE` concerns each scope. */
export interface OpenDoubt extends NoticeSpan {
  readonly code: string;
}

/** Reads notices, and lets a person accept one. */
@Injectable()
export class Notices {
  constructor(
    private readonly database: StateDatabase,
    private readonly table: NoticeTable,
    private readonly spans: SpanTable,
  ) {}

  /** Oldest first. */
  async list(query: NoticeQuery = {}): Promise<{ notices: Notice[]; total: number }> {
    const { statuses = ['open'], offset = 0, limit = Infinity } = query;
    let rows = await this.table.find({ statuses });
    const { scopeIds, begin = ALL_TIME.begin, end = ALL_TIME.end, window = { begin, end } } = query;
    if (window.end < window.begin) throw new InvalidInputError("'end' must not come before 'begin'.");
    if (scopeIds || window.begin > ALL_TIME.begin || window.end < ALL_TIME.end) {
      const concerned = new Set(
        (await this.spansIn(rows, { scopeIds, window })).map(({ noticeId }) => noticeId),
      );
      rows = rows.filter(({ id }) => concerned.has(id));
    }
    const notices: Notice[] = [];
    for (const row of rows.slice(offset, offset + limit))
      notices.push(await this.describe(row, SCOPES_NAMED));
    return { notices, total: rows.length };
  }

  /** With all of its scopes. */
  async get(id: number): Promise<Notice> {
    return this.describe(await this.rowOf(id), 2 ** 31);
  }

  /** With the first few of its scopes. */
  async brief(id: number): Promise<Notice> {
    return this.describe(await this.rowOf(id), SCOPES_NAMED);
  }

  /** All that open notices doubt of the region, in two statements for 10,000 scopes. */
  async openIn(region: Region): Promise<OpenDoubt[]> {
    const rows = await this.table.find({ statuses: ['open'] });
    const codes = new Map(rows.map(({ id, code }) => [id, code]));
    return (await this.spansIn(rows, region)).map((span) => ({ ...span, code: codes.get(span.noticeId)! }));
  }

  /** The open notices that the source may yet resolve, and that have waited `waitAfter(looks)` seconds since their last look. */
  async toLookAt(waitAfter: (looks: number) => number): Promise<NoticeRow[]> {
    const rows = await this.table.find({ statuses: ['open'], bases: FROM_SOURCE });
    return rows.filter(({ looks, lookedAt }) => lookedAt + waitAfter(looks) <= now());
  }

  /** Gives the time to look at, less that of notices which another process took meanwhile. */
  async countLooks(rows: readonly NoticeRow[]): Promise<NoticeSpan[]> {
    await this.table.lock();
    const taken: number[] = [];
    for (const row of rows) if (await this.table.countLook(row)) taken.push(row.id);
    return this.spans.find(taken);
  }

  countOpen(): Promise<number> {
    return this.table.countOpen();
  }

  /** Takes the bill as it is. Margay stops looking at the notice's periods. */
  async accept(id: number, { user, reason }: { user: string; reason: string }): Promise<Notice> {
    if (reason.trim() === '') throw new InvalidInputError('Accepting a notice needs a reason.');
    if (reason.length > LONGEST_REASON || !isStorableText(reason))
      throw new InvalidInputError(`The reason must be text of at most ${LONGEST_REASON} characters.`);
    await this.database.transaction(async () => {
      await this.table.lock();
      const { status } = await this.rowOf(id);
      if (status !== 'open') throw new ConflictError(`Notice ${id} is already ${status}.`);
      await this.table.close(id, { user, reason });
    });
    return this.brief(id);
  }

  private spansIn(rows: readonly NoticeRow[], { scopeIds, window }: Region): Promise<NoticeSpan[]> {
    const ids = rows.map(({ id }) => id);
    return this.spans.find(ids, { window, scopeIds: scopeIds && [...new Set([EVERY_SCOPE, ...scopeIds])] });
  }

  private async rowOf(id: number): Promise<NoticeRow> {
    const [row] = await this.table.find({ id });
    if (!row) throw new NotFoundError(`No notice has the id ${id}.`);
    return row;
  }

  private async describe(row: NoticeRow, named: number): Promise<Notice> {
    const { id, code, message, advice, origin, basis, status, types, file, line } = row;
    const { openedAt, closedAt, acceptedBy, reason } = row;
    const { begin, end, count, scopes } = (await this.spans.extentOf(id)) ?? { ...row, count: 0, scopes: 0 };
    return {
      ...{ id, code, message, advice, origin, basis, status, types, openedAt, closedAt, acceptedBy, reason },
      place: file === null ? null : { file, line: line ?? undefined },
      window: end === ALL_TIME.end ? null : { begin, end },
      scopes: scopes === null ? null : { count: scopes, ids: await this.spans.firstScopes(id, named) },
      count: count || null,
    };
  }
}
