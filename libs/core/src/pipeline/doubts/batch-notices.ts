import type { Period, ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { hullOf } from '../../common/periods';
import { FROM_SOURCE, type FiledDoubt } from '../../notices/notice';
import { NoticeWriter } from '../../notices/notice-writer';
import { RatingStep } from '../../rating/rating-step';
import { freeTypes } from '../../rating/unpriced';
import { BillingFacts } from '../../site/billing-facts';
import { Newcomers } from './newcomers';
import { ratedDoubts, UNPRICED } from './point-doubts';

export interface BatchOutcome {
  readonly scopeIds: readonly string[];
  readonly periods: readonly Period[];
  /** The doubts about the source. Undefined if it was not asked, and the earlier ones then stand. */
  readonly doubts: readonly FiledDoubt[] | undefined;
  /** What the scopes' periods will hold. Columns for which `isDoubtful` is false may be left out. */
  readonly frames: readonly ScopedFrame[];
  readonly revision: number;
  readonly signal: AbortSignal;
}

export interface PreparedNotices {
  /** How many points surely have no price. */
  readonly unpriced: number;
  /** Call it in the transaction that makes the batch's write certain. */
  readonly record: () => Promise<void>;
}

/** Puts what is doubtful about a batch in the place of what was doubted of its periods before. */
@Injectable()
export class BatchNotices {
  constructor(
    private readonly writer: NoticeWriter,
    private readonly newcomers: Newcomers,
    private readonly rating: RatingStep,
    private readonly billing: BillingFacts,
  ) {}

  async prepare(outcome: BatchOutcome): Promise<PreparedNotices> {
    const { scopeIds, periods, doubts, frames, revision, signal } = outcome;
    const mayBeFree = await freeTypes(await this.rating.chain(revision), periods[0]!, {
      scopeId: scopeIds[0]!,
      revision,
      signal,
    });
    const ofPoints = frames.length > 0 ? ratedDoubts(frames, mayBeFree, await this.billing.planPrices()) : [];
    const all = [...(await this.newcomers.spare(scopeIds, periods, doubts ?? [])), ...ofPoints];
    const region = { scopeIds, window: hullOf(periods) };
    return {
      unpriced: ofPoints.reduce((sum, { code, count = 0 }) => sum + (code === UNPRICED ? count : 0), 0),
      record: () => this.writer.revise(['rated', ...(doubts ? FROM_SOURCE : [])], region, all),
    };
  }

  /** For periods that were collected again, and whose points stay as they are. Gives what records it. */
  async prepareOfSource({
    scopeIds,
    periods,
    doubts = [],
  }: Pick<BatchOutcome, 'scopeIds' | 'periods' | 'doubts'>): Promise<() => Promise<void>> {
    const spared = await this.newcomers.spare(scopeIds, periods, doubts);
    return () => this.writer.revise(FROM_SOURCE, { scopeIds, window: hullOf(periods) }, spared);
  }
}
