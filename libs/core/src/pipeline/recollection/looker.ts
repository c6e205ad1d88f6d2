import { backOff, chunks, formatTime, messageOf, type Instant } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../../common/clock';
import { grouped } from '../../common/grouped';
import { LOGGER, type HostLogger } from '../../common/logger';
import { joined } from '../../common/periods';
import { VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { ALL_TIME } from '../../notices/notice';
import { Notices } from '../../notices/notices';
import { byScope, without } from '../../notices/spans';
import type { ScopeRow } from '../../scopes/rows';
import { ScopeKeys } from '../../scopes/scope-keys';
import { ScopeTable } from '../../scopes/scope-table';
import { Site } from '../../site/site';
import { LookQueue, type Look } from '../looks/look-queue';
import { isSettled, LookStep } from './look-step';
import { Stretches } from './stretches';
import { attempting, isOutage, tilesOf, type Tile } from './tiles';

const LONGEST_WAIT_SECONDS = 86_400;
const LONGEST_RETRY_SECONDS = 900;
/** For this long, other processors leave a look to the one that took it. */
const CLAIM_SECONDS = 300;

export interface LookOptions {
  readonly signal: AbortSignal;
  /** Whether to respect waits. A single run tries everything once. */
  readonly patient: boolean;
  /** Look only at the periods that end by this time. */
  readonly until?: Instant;
}

export interface LookResult {
  /** Points that were added or raised. */
  readonly late: number;
  /** The scopes whose looks still wait, but for those that are paused. */
  readonly problems: readonly { readonly scopeId: string; readonly error: string }[];
}

/** Looks again at rated time: where a notice doubts it, ever less often, and where the source has changed. */
@Injectable()
export class Looker {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly notices: Notices,
    private readonly queue: LookQueue,
    private readonly scopes: ScopeTable,
    private readonly keys: ScopeKeys,
    private readonly stretches: Stretches,
    private readonly step: LookStep,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  /** Queues the time of the notices whose wait is over. */
  async queueDoubted({ patient }: Pick<LookOptions, 'patient'>): Promise<void> {
    const waitAfter = (looks: number) => backOff(looks + 1, this.firstWait, LONGEST_WAIT_SECONDS);
    const due = await this.notices.toLookAt(patient ? waitAfter : () => -Infinity);
    if (due.length === 0) return;
    await this.database.transaction(async () => {
      const doubted = [...byScope(await this.notices.countLooks(due))].flatMap(([scopeId, spans]) =>
        joined(spans).map((period) => ({ ...period, scopeId, count: 0 })),
      );
      const queued = (await this.queue.overlapping(ALL_TIME)).map((look) => ({ ...look, count: 0 }));
      await this.queue.add(without(doubted, queued));
    });
  }

  /** Carries out the looks that wait. It rejects only if the database fails. */
  async run({ signal, patient, until = Infinity }: LookOptions): Promise<LookResult> {
    const looks = byScope(await this.queue.due(patient ? now() : ALL_TIME.end));
    if (looks.size === 0 || !(await this.keys.isCurrent())) return { late: 0, problems: [] };
    const looksOf = (rows: readonly ScopeRow[]) => rows.flatMap(({ scopeId }) => looks.get(scopeId)!);
    await this.queue.defer([...looks.values()].flat(), now() + CLAIM_SECONDS);
    const unpaused = (await this.rowsOf([...looks.keys()])).filter(({ active, idle }) => active || idle);
    const ready = unpaused.filter((row) => isReady(row, looks.get(row.scopeId)!));

    const pass: Pass = { late: 0, errors: new Map(), busy: new Set() };
    const done = new Set<ScopeRow>();
    try {
      const stretches = await this.stretches.overlapping(ready, (scopeId) => looks.get(scopeId)!);
      const inTime = stretches.flatMap((each) => {
        const end = Math.min(
          each.end,
          each.begin + Math.floor((until - each.begin) / each.length) * each.length,
        );
        return each.begin < end ? { ...each, end } : [];
      });
      await this.lookAt(tilesOf(inTime, this.site.settings.orchestrator.batch_points), ready, pass, signal);
      for (const row of ready)
        if (!pass.errors.has(row.scopeId) && !pass.busy.has(row.scopeId)) done.add(row);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.queue.defer(looksOf(unpaused.filter((row) => !done.has(row))), 0);
    }
    await this.queue.remove(
      [...done].flatMap((row) => looksOf([row]).filter(({ end }) => Math.min(end, row.nextBegin) <= until)),
    );
    await this.postpone(pass.errors, looks);
    if (pass.late > 0) this.logger.info({ points: pass.late }, 'billed usage that came late');
    const problems = unpaused
      .filter((row) => !done.has(row))
      .map(({ scopeId }) => ({ scopeId, error: pass.errors.get(scopeId) ?? 'not collected again yet' }));
    return { late: pass.late, problems };
  }

  private async lookAt(
    tiles: Iterable<Tile>,
    scopes: readonly ScopeRow[],
    pass: Pass,
    signal: AbortSignal,
  ): Promise<void> {
    const look = async ({ scopeIds, periods }: Tile) => {
      const wanted = scopeIds.filter((scopeId) => !pass.errors.has(scopeId));
      if (wanted.length === 0) return;
      const outcome = await this.step.run({ scopeIds: wanted, periods }, signal);
      const seen = new Set(outcome.scopeIds);
      for (const scopeId of wanted) if (!seen.has(scopeId)) pass.busy.add(scopeId);
      pass.late += outcome.late;
    };
    for await (const attempt of attempting(tiles, signal, look)) {
      if (!('error' in attempt)) continue;
      const { tile, error } = attempt;
      const text = `collecting period ${formatTime(tile.periods[0]!.begin)} again: ${messageOf(error)}`;
      const failed = isOutage(error) ? scopes.map(({ scopeId }) => scopeId) : tile.scopeIds;
      for (const scopeId of failed) if (!pass.errors.has(scopeId)) pass.errors.set(scopeId, text);
    }
  }

  private async postpone(
    errors: ReadonlyMap<string, string>,
    looks: ReadonlyMap<string, Look[]>,
  ): Promise<void> {
    for (const [error, scopeIds] of grouped([...errors.keys()], (scopeId) => errors.get(scopeId)!)) {
      const failed = scopeIds.flatMap((scopeId) => looks.get(scopeId)!);
      const failures = failed.reduce((most, look) => Math.max(most, look.failures), 0) + 1;
      await this.queue.postpone(
        failed,
        now() + Math.ceil(backOff(failures, this.firstWait, LONGEST_RETRY_SECONDS)),
        error,
      );
      this.logger.error({ scopes: scopeIds.length, error }, 'cannot look again');
    }
  }

  private get firstWait(): number {
    return Math.max(this.site.settings.orchestrator.retry_seconds, 1);
  }

  private async rowsOf(scopeIds: readonly string[]): Promise<ScopeRow[]> {
    const rows: ScopeRow[][] = [];
    for (const scopeId of chunks(scopeIds, VALUES_IN_A_STATEMENT))
      rows.push(await this.scopes.find({ scopeId }));
    return rows.flat();
  }
}

interface Pass {
  late: number;
  readonly errors: Map<string, string>;
  readonly busy: Set<string>;
}

/** A batch that is under way beyond the cursor may have read the source before it changed. */
function isReady(row: ScopeRow, looks: readonly Look[]): boolean {
  return isSettled(row) && (row.leaseId === null || looks.every(({ end }) => end <= row.nextBegin));
}
