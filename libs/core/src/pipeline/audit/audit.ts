import {
  chunks,
  formatTime,
  InvalidInputError,
  messageOf,
  NotFoundError,
  UnavailableError,
  type Period,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { WorkSignals } from '../../cluster/work-signals';
import { hullOf } from '../../common/periods';
import { examples } from '../../common/wording';
import { VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { byScope, outside } from '../../notices/spans';
import type { ScopeRow } from '../../scopes/rows';
import { ScopeTable } from '../../scopes/scope-table';
import { TaskTable } from '../../scopes/task-table';
import { Tasks } from '../../scopes/tasks';
import { BillingFacts } from '../../site/billing-facts';
import { Site } from '../../site/site';
import { Recollector } from '../recollection/recollector';
import { Stretches } from '../recollection/stretches';
import { attempting, periodsIn, tilesOf, type Stretch, type Tile } from '../recollection/tiles';
import { Tally, type AuditFindings, type Fixable } from './tally';

export interface AuditRequest extends Period {
  /** Default: every scope. */
  readonly scopeIds?: readonly string[];
  /** Schedules the reprocessing of the periods that differ, in this user's name. */
  readonly fixBy?: string;
}

/** Periods are counted for each scope. */
export interface AuditResult extends Period, AuditFindings {
  readonly scopes: number;
  readonly periods: number;
  /** How many periods differ and can be reprocessed. Not those of which anything is gone, nor a paused scope's. */
  readonly fixable: number;
  /** How many of them this audit scheduled. The others have a task already. */
  readonly scheduled: number;
  /** The closed months that a fix corrects. */
  readonly warnings: readonly string[];
}

export type AuditEvent =
  { readonly progress: { readonly done: number; readonly total: number } } | { readonly result: AuditResult };

/** Collects a rated window again, and says where source and store disagree. It stores no charges. */
@Injectable()
export class Audit {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
    private readonly stretches: Stretches,
    private readonly stored: StoredCharges,
    private readonly recollector: Recollector,
    private readonly taskTable: TaskTable,
    private readonly tasks: Tasks,
    private readonly signals: WorkSignals,
    private readonly billing: BillingFacts,
  ) {}

  /** The last event is the result. When `signal` aborts it rejects, and has scheduled nothing. */
  async *run(request: AuditRequest, signal: AbortSignal): AsyncGenerator<AuditEvent> {
    const { begin, end, fixBy } = request;
    const scopes = await this.scopesOf(request);
    const stretches = await this.stretchesOf(scopes, request);
    const total = periodsIn(stretches);
    // It bills nothing by itself, so a greater quantity is `more` under any earlier definition too.
    const types = new Map(this.site.metrics.map(({ type }) => [type, 0]));
    const tally = new Tally();
    const compare = async (tile: Tile) =>
      this.recollector.compare(
        tile,
        await this.stored.frames(tile.scopeIds, hullOf(tile.periods)),
        types,
        signal,
      );

    let done = 0;
    yield { progress: { done, total } };
    for await (const attempt of attempting(
      tilesOf(stretches, this.site.settings.orchestrator.batch_points),
      signal,
      compare,
    )) {
      if ('error' in attempt) throw failureAt(attempt.tile, attempt.error);
      tally.add(attempt.result);
      done += attempt.tile.scopeIds.length * attempt.tile.periods.length;
      yield { progress: { done, total } };
    }
    signal.throwIfAborted();
    const paused = new Set(
      scopes.filter(({ active, idle }) => !active && !idle).map(({ scopeId }) => scopeId),
    );
    const fixable = tally.fixable.filter(({ scopeId }) => !paused.has(scopeId));
    const scheduled = fixBy === undefined ? [] : await this.schedule(fixable, request, fixBy);
    const counts = {
      scopes: byScope(stretches).size,
      periods: total,
      fixable: periodsIn(fixable),
      scheduled: periodsIn(scheduled),
      warnings: await this.billing.closedMonthWarnings([...byScope(fixable).keys()], hullOf(fixable)),
    };
    yield { result: { begin, end, ...counts, ...tally.findings() } };
  }

  private async scopesOf({ scopeIds }: AuditRequest): Promise<ScopeRow[]> {
    if (!scopeIds) return this.scopes.find({});
    const found: ScopeRow[][] = [];
    for (const scopeId of chunks(new Set(scopeIds), VALUES_IN_A_STATEMENT))
      found.push(await this.scopes.find({ scopeId }));
    const known = byScope(found.flat());
    const unknown = scopeIds.filter((scopeId) => !known.has(scopeId));
    if (unknown.length > 0) throw new NotFoundError(`These scopes are unknown: ${examples(unknown)}.`);
    return found.flat();
  }

  /** As in every report, a period belongs to the window in which it begins. */
  private async stretchesOf(scopes: readonly ScopeRow[], window: Period): Promise<Stretch[]> {
    const stretches = (await this.stretches.overlapping(scopes, () => [window]))
      .map((each) => (each.begin < window.begin ? { ...each, begin: each.begin + each.length } : each))
      .filter(({ begin, end }) => begin < end);
    if (stretches.length > 0) return stretches;
    throw new InvalidInputError(
      `There is nothing to audit from ${formatTime(window.begin)} to ${formatTime(window.end)}: Margay has rated no period there under the present scope key.`,
    );
  }

  /** Leaves out the periods that a pending task will collect anyway. */
  private async schedule(fixable: readonly Fixable[], window: Period, createdBy: string): Promise<Fixable[]> {
    const reason = `Audit from ${formatTime(window.begin)} to ${formatTime(window.end)}`;
    const scheduled = await this.database.transaction(async () => {
      await this.taskTable.lockForScheduling();
      const pending = byScope(
        (await this.taskTable.pending()).filter(({ source }) => source === 'collector'),
      );
      const rest = fixable.flatMap((run) => {
        const taken = (pending.get(run.scopeId) ?? []).map((task) => ({
          begin: task.nextBegin,
          end: task.lastBegin + run.length,
        }));
        return outside({ ...run, count: 0 }, taken);
      });
      const windows = rest.map(({ scopeId, begin, end, length }) => ({
        scopeId,
        start: begin,
        end: end - length,
      }));
      await this.tasks.add(windows, { reason, keepPushed: true, createdBy });
      return rest;
    });
    this.signals.announce('reprocess');
    return scheduled;
  }
}

function failureAt({ scopeIds, periods }: Tile, cause: unknown): Error {
  const place = `scope ${examples(scopeIds)} at ${formatTime(periods[0]!.begin)}`;
  return new UnavailableError(`The audit cannot go on, in ${place}: ${messageOf(cause)}`, { cause });
}
