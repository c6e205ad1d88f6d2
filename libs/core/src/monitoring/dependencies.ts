import { messageOf } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { reachAnyBroker } from '../cluster/queue-options';
import { WorkSignals } from '../cluster/work-signals';
import { withDeadline } from '../common/deadline';
import { LOGGER, type HostLogger } from '../common/logger';
import { StateDatabase } from '../database/state-database';
import { PluginRegistry } from '../plugins/plugin-registry';

const CHECK_SECONDS = 5;
const REUSE_MS = 2000;

export interface DependencyState {
  readonly kind: 'database' | 'broker' | 'fetcher' | 'collector' | 'rating' | 'storage';
  /** The kind, and a plugin's name. */
  readonly name: string;
  readonly up: boolean;
}

type Probe = Omit<DependencyState, 'up'> & { check(signal: AbortSignal): unknown };

/** Tries everything that this process depends on. Reasons go to the log, since probes need no token. */
@Injectable()
export class Dependencies {
  private latest?: { readonly states: Promise<DependencyState[]>; endedAt: number };
  private readonly down = new Set<string>();

  constructor(
    private readonly database: StateDatabase,
    private readonly plugins: PluginRegistry,
    private readonly signals: WorkSignals,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  /** An answer is reused for a moment, so that callers cannot flood the services. */
  check(): Promise<DependencyState[]> {
    if (this.latest && Date.now() - this.latest.endedAt < REUSE_MS) return this.latest.states;
    const states = Promise.all(this.probes().map((probe) => this.run(probe)));
    const latest = (this.latest = { states, endedAt: Infinity });
    void states.then(() => (latest.endedAt = Date.now()));
    return states;
  }

  private probes(): Probe[] {
    const probes: Probe[] = [{ kind: 'database', name: 'database', check: () => this.database.ping() }];
    const { queue } = this.signals;
    if (queue) probes.push({ kind: 'broker', name: 'broker', check: () => reachAnyBroker(queue) });
    for (const {
      descriptor: { kind, name },
      instance,
    } of this.plugins.started) {
      if (instance.checkHealth)
        probes.push({ kind, name: `${kind} ${name}`, check: (signal) => instance.checkHealth?.(signal) });
    }
    return probes;
  }

  private async run(probe: Probe): Promise<DependencyState> {
    const { kind, name } = probe;
    const deadline = { parent: new AbortController().signal, seconds: CHECK_SECONDS, reason: 'no answer' };
    try {
      await withDeadline(deadline, (signal) => probe.check(signal));
      if (this.down.delete(name)) this.logger.info({ dependency: name }, 'a dependency is back');
      return { kind, name, up: true };
    } catch (error) {
      if (!this.down.has(name))
        this.logger.warn({ dependency: name, error: messageOf(error) }, 'a dependency is down');
      this.down.add(name);
      return { kind, name, up: false };
    }
  }
}
