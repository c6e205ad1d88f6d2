import type { Doubt } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../common/logger';
import { hullOf, overlaps } from '../common/periods';
import { StateDatabase } from '../database/state-database';
import { NoticeAnnouncer } from './announcer';
import { causesOf, keyOf, type Cause } from './causes';
import { ALL_TIME, HOST, type Basis, type FiledDoubt } from './notice';
import { NoticeTable, type NoticeFilter, type NoticeRow } from './notice-table';
import { SpanTable, type Region } from './span-table';
import { combined, outside, totalCount, without, type Span } from './spans';

/** Opens, merges and resolves notices. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class NoticeWriter {
  constructor(
    private readonly database: StateDatabase,
    private readonly notices: NoticeTable,
    private readonly spans: SpanTable,
    private readonly announcer: NoticeAnnouncer,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  /** Records the host's doubts about something that happened. Saying one again changes nothing. */
  open(...doubts: Doubt[]): Promise<void> {
    return this.rewrite(
      undefined,
      {},
      doubts.map((doubt) => ({ ...doubt, origin: HOST, basis: 'event' })),
    );
  }

  /** Withdraws what `open` recorded, within the region. A notice with nothing left is resolved. */
  resolve({ code, subject }: Pick<Doubt, 'code' | 'subject'>, region: Region = {}): Promise<void> {
    return this.rewrite({ cause: keyOf({ origin: HOST, basis: 'event', code, subject }) }, region, []);
  }

  /** Puts `doubts` in the place of all those in the region that rest on one of `bases`. */
  revise(bases: readonly Basis[], region: Region, doubts: readonly FiledDoubt[]): Promise<void> {
    return this.rewrite({ bases }, region, doubts);
  }

  /** Puts `doubts` in the place of those in the region that have this one cause. */
  reviseCause(
    cause: Parameters<typeof keyOf>[0],
    region: Region,
    doubts: readonly FiledDoubt[],
  ): Promise<void> {
    return this.rewrite({ cause: keyOf(cause) }, region, doubts);
  }

  /** Puts `doubts` in the place of those of the plugin's last review. */
  restate(origin: string, doubts: readonly Doubt[]): Promise<void> {
    const filed = doubts.map((doubt): FiledDoubt => ({ ...doubt, origin, basis: 'standing' }));
    return this.rewrite({ origin, bases: ['standing'] }, {}, filed);
  }

  private async rewrite(
    outdated: NoticeFilter | undefined,
    region: Region,
    doubts: readonly FiledDoubt[],
  ): Promise<void> {
    const findOutdated = async () => {
      const rows = outdated ? await this.notices.find({ ...outdated, statuses: ['open'] }) : [];
      return rows.filter((row) => overlaps(row, region.window ?? ALL_TIME)).map(({ id }) => id);
    };
    // A healthy site gets no further, and takes no lock.
    if (doubts.length === 0 && (await findOutdated()).length === 0) return;
    const causes = causesOf(doubts);
    await this.database.transaction(async () => {
      await this.notices.lock();
      const old = await this.spans.find(await findOutdated(), region);
      await this.spans.replace(
        old,
        old.flatMap((span) => outside(span, [region.window ?? span])),
      );
      for (const cause of causes) await this.add(cause);
      for (const id of new Set(old.map(({ noticeId }) => noticeId)))
        if (await this.spans.isEmpty(id)) await this.notices.close(id);
    });
  }

  private async add(told: Cause): Promise<void> {
    const known = await this.notices.find({ cause: told.key, statuses: ['open', 'accepted'] });
    const cause = { ...told, spans: await this.notAccepted(told, known) };
    if (cause.spans.length === 0) return;
    const { basis, code, message } = cause.doubt;
    const { scopeIds, window } = around(cause.spans);
    const same = known.filter((row) => row.status === 'open' && (basis !== 'gap' || overlaps(row, window)));
    const noticeId = same[0]?.id ?? (await this.notices.insert(cause));
    if (same.length === 0) this.logger.warn({ notice: noticeId, code }, message);
    else await this.notices.merge(same, cause);
    for (const { id } of same.slice(1)) await this.spans.move(id, noticeId);

    const old = await this.spans.find([noticeId], { scopeIds, window });
    const spans = combined([...without(old, cause.spans), ...cause.spans]);
    await this.spans.replace(
      old,
      spans.map((span) => ({ ...span, noticeId })),
    );
    if (same.length === 0) await this.announcer.announce(noticeId);
  }

  /** A person accepts what they saw. If the cause goes on, or grows, that is a new notice. */
  private async notAccepted({ doubt, spans }: Cause, known: readonly NoticeRow[]): Promise<readonly Span[]> {
    const ids = known.filter(({ status }) => status === 'accepted').map(({ id }) => id);
    if (doubt.basis !== 'standing') return without(spans, await this.spans.find(ids, around(spans)));
    const accepted = await this.spans.find(ids.slice(-1));
    return without(spans, accepted).length > 0 || totalCount(spans) > totalCount(accepted) ? spans : [];
  }
}

/** Wide enough to hold the spans' neighbours. */
function around(spans: readonly Span[]): Required<Region> {
  const { begin, end } = spans.length > 0 ? hullOf(spans) : ALL_TIME;
  const scopeIds = [...new Set(spans.map(({ scopeId }) => scopeId))];
  return { scopeIds, window: { begin: begin - 1, end: end + 1 } };
}
