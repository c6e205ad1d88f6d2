import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Registry } from 'prom-client';
import { SpendTable } from '../billing/records/spend-table';
import { Heartbeat } from '../cluster/heartbeat';
import { SharedMetrics } from '../cluster/shared-metrics';
import { Events } from '../events/events';
import { Notices } from '../notices/notices';
import { Backlog } from '../scopes/backlog';
import { ScopeTable } from '../scopes/scope-table';
import { Timetable } from '../scopes/timetable';
import { Dependencies } from './dependencies';

type Samples = readonly (readonly [label: string, value: unknown])[];

/** The state of the whole site as Prometheus metrics. They need no token, so only the budgets' name an account. */
@Injectable()
export class SiteMetrics {
  constructor(
    private readonly scopes: ScopeTable,
    private readonly timetable: Timetable,
    private readonly backlog: Backlog,
    private readonly metrics: SharedMetrics,
    private readonly heartbeat: Heartbeat,
    private readonly dependencies: Dependencies,
    private readonly notices: Notices,
    private readonly events: Events,
    private readonly spends: SpendTable,
  ) {}

  /** With the database down, only the state of the dependencies is given: no figure is better than a zero. */
  async collect({ budgets }: { budgets: boolean }): Promise<Registry> {
    const registry = new Registry();
    const states = await this.dependencies.check();
    gauge(
      registry,
      'margay_dependency_up',
      'Whether this process can use a service.',
      'dependency',
      states.map(({ name, up }) => [name, up]),
    );
    if (states.every(({ kind, up }) => up || kind !== 'database')) {
      await Promise.all([
        this.addScopes(registry),
        this.addWork(registry),
        this.addCounters(registry),
        this.addNotices(registry),
        this.addEvents(registry),
        budgets && this.addBudgets(registry),
      ]);
    }
    return registry;
  }

  private async addScopes(registry: Registry): Promise<void> {
    const { known, active, failing, oldest } = await this.scopes.census();
    gauge(registry, 'margay_scopes', 'Scopes by state.', 'state', [
      ['healthy', active - failing],
      ['failing', failing],
      ['inactive', known - active],
    ]);
    const lag = Math.max(0, this.timetable.lastDueBegin() - (oldest ?? Infinity));
    new Gauge({
      name: 'margay_lag_seconds',
      help: 'For how long the oldest unrated period has been due.',
      registers: [registry],
    }).set(lag);
  }

  private async addWork(registry: Registry): Promise<void> {
    const { periods, taskPeriods, upkeep } = await this.backlog.size();
    gauge(
      registry,
      'margay_queue_depth',
      'Work that waits: periods of scopes, or scopes for upkeep.',
      'kind',
      [
        ['forward', periods],
        ['reprocess', taskPeriods],
        ['upkeep', upkeep],
      ],
    );
    const silence = await this.heartbeat.silenceSeconds();
    if (silence === undefined) return;
    const help = 'Time since any processor ended a batch or found nothing to do.';
    new Gauge({ name: 'margay_processor_silence_seconds', help, registers: [registry] }).set(silence);
  }

  private async addNotices(registry: Registry): Promise<void> {
    const help = 'Doubts about the bill that are neither resolved nor accepted.';
    new Gauge({ name: 'margay_open_notices', help, registers: [registry] }).set(
      await this.notices.countOpen(),
    );
  }

  private async addEvents(registry: Registry): Promise<void> {
    const samples = Object.entries(await this.events.undelivered());
    gauge(
      registry,
      'margay_undelivered_events',
      'Webhooks and mails that have not arrived.',
      'state',
      samples,
    );
  }

  private async addBudgets(registry: Registry): Promise<void> {
    const rows = await this.spends.all();
    const figures = [
      ['margay_budget_amount', 'amount', 'Each budget that is in force.'],
      ['margay_budget_spent', 'spent', 'What counts against it so far, in this month or in its span.'],
    ] as const;
    for (const [name, column, help] of figures) {
      const metric = new Gauge({ name, help, labelNames: ['account', 'budget'], registers: [registry] });
      for (const row of rows) metric.set({ account: row.account, budget: row.budget }, Number(row[column]));
    }
  }

  private async addCounters(registry: Registry): Promise<void> {
    const registers = [registry];
    const points = new Counter({
      name: 'margay_points_total',
      help: 'Points by outcome. The unpriced are among the rated.',
      labelNames: ['outcome'],
      registers,
    });
    for (const outcome of ['rated', 'skipped', 'unpriced']) points.inc({ outcome }, 0);
    for (const [outcome, count] of await this.metrics.read('points')) points.inc({ outcome }, count);
    const errors = new Counter({
      name: 'margay_errors_total',
      help: 'Failed batches and searches for scopes, by the plugin at fault.',
      labelNames: ['plugin'],
      registers,
    });
    for (const [plugin, count] of await this.metrics.read('errors')) errors.inc({ plugin }, count);
  }
}

function gauge(registry: Registry, name: string, help: string, label: string, samples: Samples): void {
  const metric = new Gauge({ name, help, labelNames: [label], registers: [registry] });
  for (const [value, number] of samples) metric.set({ [label]: value }, Number(number));
}
