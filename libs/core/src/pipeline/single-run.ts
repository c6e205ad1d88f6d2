import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Notice } from '../notices/notice';
import { Notices } from '../notices/notices';
import { Backlog } from '../scopes/backlog';
import { ImportGuard } from '../scopes/import-guard';
import { Leases } from '../scopes/leases';
import { ScopeTable } from '../scopes/scope-table';
import { TaskTable } from '../scopes/task-table';
import { Timetable } from '../scopes/timetable';
import { Site } from '../site/site';
import { BatchRunner } from './batch-runner';
import { Discovery } from './discovery';
import { Dispatcher } from './dispatcher';
import { Reviewer } from './doubts/reviewer';
import { KeyChange } from './key-change';
import { FailurePolicy } from './plan/failure-policy';
import { enabledKinds, type PlanOptions } from './plan/planner';
import { Looker } from './recollection/looker';

const LEASE_POLL_MS = 200;

export interface RunOptions {
  /** Rate only the periods that end by this time. */
  readonly until?: Instant;
  /** Above 0, this process only lends a hand to the one that runs the whole and reports on it. */
  readonly rank?: number;
  /** `done` and `total` count periods of scopes. */
  readonly onProgress?: (progress: { done: number; total: number; points: number }) => void;
}

export interface RunResult {
  readonly points: number;
  readonly skipped: number;
  /** How many of the points surely have no price. */
  readonly unpriced: number;
  /** Points that were added to, or raised in, periods that were rated before. */
  readonly late: number;
  /** All that are open when the run ends. */
  readonly notices: readonly Notice[];
  /** Why the run is incomplete; empty if nothing was left behind. */
  readonly problems: readonly { readonly scopeId: string | null; readonly error: string }[];
}

/** Does all the work that is due, trying what fails only once, and says what is left. */
@Injectable()
export class SingleRun {
  constructor(
    private readonly site: Site,
    private readonly scopes: ScopeTable,
    private readonly tasks: TaskTable,
    private readonly timetable: Timetable,
    private readonly discovery: Discovery,
    private readonly dispatcher: Dispatcher,
    private readonly runner: BatchRunner,
    private readonly failurePolicy: FailurePolicy,
    private readonly backlog: Backlog,
    private readonly leases: Leases,
    private readonly importGuard: ImportGuard,
    private readonly keyChange: KeyChange,
    private readonly reviewer: Reviewer,
    private readonly looker: Looker,
    private readonly notices: Notices,
  ) {}

  async run({ until = Infinity, rank = 0, onProgress }: RunOptions = {}): Promise<RunResult> {
    await this.importGuard.check();
    // Fixed now, so that a period which falls due during the run does not count as left behind.
    const horizon = this.timetable.lastDueBegin(until) + this.timetable.periodLength;
    const plan = { kinds: enabledKinds(this.site.settings, rank), until: horizon, retry: false };
    const problems: RunResult['problems'][number][] = [];
    const leads = rank === 0 && plan.kinds.includes('forward');
    if (leads) {
      await this.keyChange.adopt();
      await this.discovery
        .run(this.dispatcher.signal)
        .catch((error) => problems.push({ scopeId: null, error: messageOf(error) }));
      await this.reviewer.run(this.dispatcher.signal);
      await this.looker.queueDoubted({ patient: false });
    }
    if (rank === 0) await this.failurePolicy.endWaits();

    const counts = { points: 0, skipped: 0, unpriced: 0, late: 0 };
    const subscription = this.runner.reports.subscribe((report) => {
      if (report.outcome === 'done') {
        counts.points += report.points;
        counts.skipped += report.skipped;
        counts.unpriced += report.notices?.unpriced ?? 0;
      } else if (report.outcome === 'stopped' || report.batch.kind === 'verify') {
        problems.push({ scopeId: report.batch.scopes[0]?.scopeId ?? null, error: messageOf(report.error) });
      }
    });
    let total = 0;
    try {
      await this.drain(plan, async () => {
        if (!onProgress) return;
        const { periods, taskPeriods } = await this.backlog.size(horizon);
        total = Math.max(total, periods + taskPeriods);
        onProgress({ done: total - periods - taskPeriods, total, points: counts.points });
      });
      if (leads) {
        const looked = await this.looker.run({
          signal: this.dispatcher.signal,
          patient: false,
          until: horizon,
        });
        counts.late = looked.late;
        for (const problem of looked.problems) problems.push(problem);
      }
    } finally {
      subscription.unsubscribe();
    }
    const notices = rank === 0 ? (await this.notices.list()).notices : [];
    return {
      ...counts,
      notices,
      problems: [...problems, ...(rank === 0 ? await this.leftBehind(plan) : [])],
    };
  }

  /** Ends only when no lease is left: another's batch may fail, or its holder may be dead. */
  private async drain(plan: PlanOptions, afterEachStep: () => Promise<void>): Promise<void> {
    let emptyLooks = 0;
    while (!this.dispatcher.signal.aborted) {
      // A batch keeps its place for a while after its lease, and with no place free no work is looked for.
      const quiet = this.dispatcher.batches.length === 0 && (await this.leases.count()) === 0;
      const started = await this.dispatcher.fill(plan);
      await afterEachStep();
      // Twice, since another process may have held the work only while this one looked.
      emptyLooks = quiet && started.length === 0 ? emptyLooks + 1 : 0;
      if (emptyLooks === 2) return;
      const { batches } = this.dispatcher;
      if (batches.length > 0 || (await this.leases.count()) > 0)
        await Promise.race([...batches, sleep(LEASE_POLL_MS)]);
    }
    await this.dispatcher.stop();
  }

  private async leftBehind({ kinds, until }: PlanOptions): Promise<RunResult['problems']> {
    const lastDueBegin = kinds.includes('forward') ? this.timetable.lastDueBegin(until) : undefined;
    const scopes = await this.scopes.unfinished(lastDueBegin);
    const tasks = kinds.includes('reprocess') ? await this.tasks.pending() : [];
    return [...scopes, ...tasks].map(({ scopeId, lastError }) => ({
      scopeId,
      error: lastError ?? 'not finished',
    }));
  }
}
