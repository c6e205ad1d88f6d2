import { chunks, formatTime, messageOf, type Decimal, type Period, type ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { FOREVER } from '../../charges/write-gate';
import { CollectStep } from '../../collection/collect-step';
import { counted, examples } from '../../common/wording';
import { PeriodHistory } from '../../scopes/period-history';
import type { TaskRequest } from '../../scopes/tasks';
import { BillingFacts } from '../../site/billing-facts';
import { byPlace, pushedIn, sumOf, vanishedTypes, type Loss } from './loss';

const SCOPES_IN_A_QUERY = 1000;
const SCOPES_SAMPLED = 100;
const PERIODS_TRIED = 10;
const PATIENCE_MS = 20_000;

export interface Amount {
  readonly points: number;
  readonly price: Decimal;
}

/** The stored charges that an action replaces or drops. */
export interface Stake extends Amount {
  /** Their periods begin in it. */
  readonly window: Period;
  /** Those among them that were pushed, and will be dropped. */
  readonly pushed: Amount;
  /** What will not come back, and which closed months will be corrected. */
  readonly warnings: readonly string[];
}

/** Says what a reset or a task would put at risk. It changes nothing. */
@Injectable()
export class Stakes {
  constructor(
    private readonly stored: StoredCharges,
    private readonly history: PeriodHistory,
    private readonly collectStep: CollectStep,
    private readonly billing: BillingFacts,
  ) {}

  ofReset(scopeIds: readonly string[], begin: number): Promise<Stake> {
    return this.of(scopeIds, { begin, end: FOREVER }, { dropsPushed: true, dropsVanished: true });
  }

  async ofTasks(scopeIds: readonly string[], request: TaskRequest): Promise<Stake> {
    const collects = request.source !== 'stored';
    const timelines = [...(await this.history.timelines(scopeIds)).values()];
    const end = timelines.reduce(
      (latest, own) => Math.max(latest, own.periodAt(request.end).end),
      request.end + 1,
    );
    const risks = {
      dropsPushed: collects && !request.keepPushed,
      dropsVanished: collects && request.acceptEmpty === true,
    };
    return this.of(scopeIds, { begin: request.start, end }, risks);
  }

  private async of(
    scopeIds: readonly string[],
    window: Period,
    risks: { dropsPushed: boolean; dropsVanished: boolean },
  ): Promise<Stake> {
    const totals: Pick<Loss, 'points' | 'price'>[] = [];
    for (const ids of chunks(scopeIds, SCOPES_IN_A_QUERY)) {
      for (const { count, price } of await this.stored.totalsOf(ids, window, {
        groupby: [],
        byPeriod: false,
      }))
        totals.push({ points: count, price: price.toFixed() });
    }
    const losses: Loss[] = [];
    for await (const { frame } of this.stored.withPushed(risks.dropsPushed ? scopeIds : [], window))
      losses.push(...pushedIn(frame));
    const pushed = sumOf(losses);
    const warnings = risks.dropsVanished
      ? await this.askSource(scopeIds.slice(0, SCOPES_IN_A_QUERY), window)
      : [];
    if (pushed.points > 0) {
      warnings.push(
        `${counted(pushed.points, 'pushed point')} charged at ${pushed.price.toFixed()} will be dropped. ` +
          "'margay reprocess --keep-pushed' keeps pushed points.",
      );
    }
    warnings.push(...(await this.billing.closedMonthWarnings(scopeIds, window)));
    return { ...sumOf(totals), window, pushed, warnings };
  }

  /** A source forgets its oldest usage first, so the oldest stored period is tried. */
  private async askSource(scopeIds: readonly string[], window: Period): Promise<string[]> {
    const sample = await this.oldestCollected(scopeIds, window);
    if (sample.length === 0) return [];
    const { period } = sample[0]!.frame;
    const order = {
      scopeIds: sample.map(({ scopeId }) => scopeId!),
      periods: [period],
      signal: AbortSignal.timeout(PATIENCE_MS),
    };
    try {
      const freshFor = byPlace((await this.collectStep.collect(order)).frames);
      const types = new Set(sample.flatMap((scoped) => vanishedTypes(scoped.frame, freshFor(scoped))));
      if (types.size === 0) return [];
      return [
        `The source no longer has the usage of ${examples([...types])} that is stored for ${formatTime(period.begin)}, so charges will be lost.`,
      ];
    } catch (error) {
      return [`The source cannot be read, so it may no longer have this usage: ${messageOf(error)}`];
    }
  }

  private async oldestCollected(scopeIds: readonly string[], window: Period): Promise<ScopedFrame[]> {
    let { begin } = window;
    for (let tried = 0; tried < PERIODS_TRIED && begin < window.end; tried++) {
      const period = await this.stored.oldest(scopeIds, { ...window, begin });
      if (!period) break;
      begin = period.begin + 1;
      const frames = await this.stored.frames(scopeIds, { begin: period.begin, end: begin });
      const collected = frames.filter(({ frame }) => vanishedTypes(frame, []).length > 0);
      const alike = collected.filter(({ frame }) => frame.period.end === collected[0]!.frame.period.end);
      if (alike.length > 0) return alike.slice(0, SCOPES_SAMPLED);
    }
    return [];
  }
}
