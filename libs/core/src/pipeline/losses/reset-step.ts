import type { Instant, Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { FOREVER } from '../../charges/write-gate';
import { Leases } from '../../scopes/leases';
import { PeriodHistory } from '../../scopes/period-history';
import { ScopeKeys } from '../../scopes/scope-keys';
import { Scopes } from '../../scopes/scopes';
import type { Timeline } from '../../scopes/timeline';
import type { Batch } from '../plan/batch';
import { idsOf, type ScopeWrite } from '../write/scope-write';
import { pushedIn, sumOf, type Loss } from './loss';
import { Losses, type LossesByScope } from './losses';

const SECONDS_AT_ONCE = 7 * 86_400;

/** Prepares a reset: the one write that deletes ahead of its replacement, so it first notes what it drops. */
@Injectable()
export class ResetStep {
  constructor(
    private readonly stored: StoredCharges,
    private readonly history: PeriodHistory,
    private readonly keys: ScopeKeys,
    private readonly scopes: Scopes,
    private readonly losses: Losses,
    private readonly leases: Leases,
  ) {}

  /** `alongside` belongs in the transaction that makes the writes certain. */
  async prepare({ scopes, lease }: Batch): Promise<{ writes: ScopeWrite[]; alongside: () => Promise<void> }> {
    const scopeIds = idsOf(scopes);
    const begin = scopes[0]!.resetTo as Instant;
    const refuseNewPushes = await this.stored.guardPushes(scopeIds, { begin, end: FOREVER });
    const pushed = new Map(scopeIds.map((scopeId) => [scopeId, [] as Loss[]]));
    for await (const { scopeId, frame } of this.stored.withPushed(scopeIds, { begin, end: FOREVER }))
      pushed.get(scopeId!)!.push(...pushedIn(frame));
    const action = `reset ${begin} ${await this.scopes.resetsRequested()}`;
    const timelines = await this.history.timelines(scopeIds);
    const end = Math.max(...scopes.map(({ nextBegin }) => nextBegin));
    const first = end > begin ? await this.stored.oldest(scopeIds, { begin, end }) : undefined;
    for (let from = first?.begin ?? end; from < end; from += SECONDS_AT_ONCE) {
      const usage = await this.usageOf(
        timelines,
        { begin: from, end: Math.min(end, from + SECONDS_AT_ONCE) },
        pushed,
      );
      await this.leases.holding(lease, () => this.losses.expectBack(action, usage));
    }
    const writes = scopeIds.map((scopeId): ScopeWrite => ({
      scopeId,
      operation: 'delete',
      span: { begin, end: FOREVER },
      frames: [],
      effect: { kind: 'reset' },
    }));
    return { writes, alongside: () => refuseNewPushes().then(() => this.losses.dropPushed(action, pushed)) };
  }

  /** The charges in the span, less the pushed ones. */
  private async usageOf(
    timelines: ReadonlyMap<string, Timeline>,
    span: Period,
    pushed: LossesByScope,
  ): Promise<LossesByScope> {
    const scopeIds = [...timelines.keys()];
    const usage = new Map(scopeIds.map((scopeId) => [scopeId, [] as Loss[]]));
    const totals = await this.stored.totalsOf(scopeIds, span, {
      groupby: [this.keys.configured, 'type'],
      byPeriod: true,
    });
    const pushedAt = new Map<string, Loss[]>();
    for (const [scopeId, losses] of pushed) {
      for (const loss of losses) {
        const place = JSON.stringify([scopeId, loss.type, loss.begin]);
        pushedAt.set(place, [...(pushedAt.get(place) ?? []), loss]);
      }
    }
    for (const {
      group: [scopeId, type],
      begin: at,
      count,
      price,
    } of totals) {
      const others = sumOf(pushedAt.get(JSON.stringify([scopeId, type, at])) ?? []);
      const timeline = timelines.get(scopeId!);
      if (!timeline || count <= others.points) continue;
      const period = { begin: at!, end: timeline.periodAt(at!).end };
      usage.get(scopeId!)!.push({
        ...period,
        type: type!,
        points: count - others.points,
        price: price.minus(others.price).toFixed(),
      });
    }
    return usage;
  }
}
