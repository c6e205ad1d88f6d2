import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Registry } from 'prom-client';
import { StateDatabase } from '../database/state-database';
import { Backlog } from '../pipeline/plan/backlog';
import { Timetable } from '../state/timetable';
import { Dependencies } from './dependencies';
import { Tallies } from './tallies';

type Samples = readonly (readonly [label: string, value: unknown])[];

/** The state of the whole site as Prometheus metrics. No label names a scope, so they need no token. */
@Injectable()
export class SiteMetrics {
  constructor(
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
    private readonly backlog: Backlog,
    private readonly tallies: Tallies,
    private readonly dependencies: Dependencies,
  ) {}

  /** With the database down, only the state of the dependencies is given: no figure is better than a zero. */
  async collect(): Promise<Registry> {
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
      await Promise.all([this.addScopes(registry), this.addWork(registry), this.addTallies(registry)]);
    }
    return registry;
  }

  private async addScopes(registry: Registry): Promise<void> {
    const [row] = await this.database.query<Record<'known' | 'active' | 'failing' | 'oldest', number | null>>(
      `SELECT COUNT(*) AS known, SUM(active) AS active, SUM(active = 1 AND failures > 0) AS failing,
         MIN(CASE WHEN active = 1 THEN next_begin END) AS oldest FROM margay_scope`,
    );
    const { known, active, failing, oldest } = row ?? {};
    gauge(registry, 'margay_scopes', 'Scopes by state.', 'state', [
      ['healthy', Number(active) - Number(failing)],
      ['failing', failing],
      ['inactive', Number(known) - Number(active)],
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
    const silence = await this.tallies.secondsSinceProgress();
    if (silence === undefined) return;
    const help = 'Time since any processor ended a batch or found nothing to do.';
    new Gauge({ name: 'margay_processor_silence_seconds', help, registers: [registry] }).set(silence);
  }

  private async addTallies(registry: Registry): Promise<void> {
    const registers = [registry];
    const points = new Counter({
      name: 'margay_points_total',
      help: 'Points by outcome. The unpriced are among the rated.',
      labelNames: ['outcome'],
      registers,
    });
    for (const outcome of ['rated', 'skipped', 'unpriced']) points.inc({ outcome }, 0);
    for (const [outcome, count] of await this.tallies.read('points')) points.inc({ outcome }, count);
    const errors = new Counter({
      name: 'margay_errors_total',
      help: 'Failed batches and searches for scopes, by the plugin at fault.',
      labelNames: ['plugin'],
      registers,
    });
    for (const [plugin, count] of await this.tallies.read('errors')) errors.inc({ plugin }, count);
  }
}

function gauge(registry: Registry, name: string, help: string, label: string, samples: Samples): void {
  const metric = new Gauge({ name, help, labelNames: [label], registers: [registry] });
  for (const [value, number] of samples) metric.set({ [label]: value }, Number(number));
}
