import { formatTime, type DataFrame, type Doubt } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../../common/logger';
import { hullOf, overlaps, DAY } from '../../common/periods';
import { counted } from '../../common/wording';
import { Counters, type Counter } from '../../database/counters';
import { NoticeWriter } from '../../notices/notice-writer';
import { idsOf, type ScopeWrite } from '../write/scope-write';
import type { Loss } from './loss';
import { LossTable, type LossRow } from './loss-table';

const LOSSES_NAMED = 10;
const USAGE = 'usage-lost';
const PUSHED = 'pushed-points-dropped';

export type LossesByScope = ReadonlyMap<string, readonly Loss[]>;

/**
 * Keeps account of the charges that resets and tasks drop, and says in a notice what did not come
 * back. Call it in a transaction that holds the scopes' lease. `action` tells one request from another.
 */
@Injectable()
export class Losses {
  private readonly lock: Counter;

  constructor(
    private readonly table: LossTable,
    private readonly notices: NoticeWriter,
    counters: Counters,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {
    this.lock = counters.named('loss_reports');
  }

  /** Collected usage that is about to be dropped, and should come back when its periods are rated again. */
  async expectBack(action: string, usage: LossesByScope): Promise<void> {
    await this.table.save(await this.merged(`${USAGE} ${action}`, usage, 'awaited'));
  }

  async dropPushed(action: string, pushed: LossesByScope): Promise<void> {
    const rows = await this.merged(`${PUSHED} ${action}`, pushed, 'lost');
    for (const [scope, dropped] of pushed)
      if (dropped.length > 0) this.logger.warn({ scope, dropped }, 'dropping pushed points');
    await this.table.save(rows);
    await this.report(rows);
  }

  /** Usage has come back if its type is written in its period. It is lost once the cursor has passed it without that. */
  async follow(writes: readonly ScopeWrite[]): Promise<void> {
    const byScope = new Map(
      writes.filter(({ operation }) => operation !== 'delete').map((write) => [write.scopeId, write]),
    );
    if (byScope.size === 0) return;
    const rows = await this.table.overlapping(
      idsOf([...byScope.values()]),
      hullOf([...byScope.values()].map(({ span }) => span)),
    );
    const changed: LossRow[] = [];
    const toReport: LossRow[] = [];
    for (const row of rows.filter(({ cause }) => cause.startsWith(USAGE))) {
      const { frames, span, effect } = byScope.get(row.scopeId)!;
      const hull = hullOf([...row.awaited, ...row.lost]);
      const near = frames.filter(({ period }) => overlaps(period, hull));
      const isMissing = (loss: Loss) => !near.some((frame) => hasBack(frame, loss));
      const isPassed = ({ end }: Loss) => effect.kind === 'forward' && end <= span.end;
      const [missing, stillLost] = [row.awaited.filter(isMissing), row.lost.filter(isMissing)];
      const next = {
        ...row,
        awaited: missing.filter((loss) => !isPassed(loss)),
        lost: [...stillLost, ...missing.filter(isPassed)],
      };
      const lostChanged = stillLost.length < row.lost.length || next.lost.length > stillLost.length;
      if (lostChanged || next.awaited.length < row.awaited.length) changed.push(next);
      if (lostChanged) toReport.push(next);
      for (const back of row.lost.filter((loss) => !stillLost.includes(loss)))
        await this.notices.resolve(causeOf(row), {
          scopeIds: [row.scopeId],
          window: { begin: back.begin, end: back.end },
        });
    }
    await this.table.save(changed);
    await this.report(toReport);
  }

  /** The cause's rows with these losses in them. A repeated attempt, or a second reset, adds none twice. */
  private async merged(cause: string, losses: LossesByScope, list: 'awaited' | 'lost'): Promise<LossRow[]> {
    const all = [...losses.values()].flat();
    if (all.length === 0) return [];
    const known = await this.table.overlapping([...losses.keys()], hullOf(all));
    const rivals = known.filter(
      (row) => row.cause === cause || (list === 'awaited' && row.cause.startsWith(USAGE)),
    );
    const keyOf = (scopeId: string, { begin, end, type }: Loss) =>
      JSON.stringify([scopeId, begin, end, type]);
    const taken = new Set(rivals.flatMap((row) => row[list].map((loss) => keyOf(row.scopeId, loss))));
    const own = new Map(
      known.filter((row) => row.cause === cause).map((row) => [`${row.day} ${row.scopeId}`, row]),
    );
    for (const [scopeId, ofScope] of losses) {
      for (const loss of ofScope.filter((candidate) => !taken.has(keyOf(scopeId, candidate)))) {
        const day = Math.floor(loss.begin / DAY);
        const row = own.get(`${day} ${scopeId}`) ?? { scopeId, day, cause, awaited: [], lost: [] };
        own.set(`${day} ${scopeId}`, { ...row, [list]: [...row[list], loss] });
      }
    }
    return [...own.values()];
  }

  private async report(rows: readonly LossRow[]): Promise<void> {
    if (rows.length === 0) return;
    // Processors take turns, so that the last message has the whole amount.
    await this.lock.add(1);
    for (const cause of new Set(rows.map((row) => row.cause))) {
      const words = await this.describe(cause);
      const doubts = rows
        .filter((row) => row.cause === cause)
        .flatMap(({ scopeId, lost }) =>
          lost.map(({ type, begin, end }) => ({
            ...words,
            type,
            scopeIds: [scopeId],
            window: { begin, end },
          })),
        );
      for (let at = 0; at < doubts.length; at += 10_000)
        await this.notices.open(...doubts.slice(at, at + 10_000));
    }
  }

  private async describe(cause: string): Promise<Doubt> {
    const { points, price, first } = await this.table.lostBy(cause, LOSSES_NAMED);
    const amount = `${counted(points, 'point')} charged at ${price.toFixed()}`;
    if (cause.startsWith(USAGE)) {
      return {
        ...causeOf({ cause }),
        message: `A reset dropped ${amount}, for usage that the source no longer has.`,
        advice: 'Put the usage back in the source and reprocess those periods, or accept the lower bill.',
      };
    }
    const named = first
      .flatMap(({ scopeId, lost }) => lost.map((loss) => ({ scopeId, ...loss })))
      .slice(0, LOSSES_NAMED);
    const list = named.map(
      ({ scopeId, type, begin, price: own }) =>
        `'${type}' of scope '${scopeId}' at ${formatTime(begin)}, ${own}`,
    );
    const more =
      named.reduce((sum, loss) => sum + loss.points, 0) < points ? "; the processor's log has the rest" : '';
    return {
      ...causeOf({ cause }),
      message: `A ${cause.includes('reset') ? 'reset' : 'reprocessing'} dropped what had been pushed, ${amount}: ${list.join('; ')}${more}.`,
      advice:
        'Push again what should stay, and accept this notice. Reprocessing keeps pushed points with --keep-pushed.',
    };
  }
}

function causeOf({ cause }: Pick<LossRow, 'cause'>): Pick<Doubt, 'code' | 'subject'> {
  return { code: cause.startsWith(USAGE) ? USAGE : PUSHED, subject: cause };
}

function hasBack(frame: DataFrame, loss: Loss): boolean {
  return overlaps(frame.period, loss) && frame.points(loss.type).length > 0;
}
