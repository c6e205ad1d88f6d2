import { ConfigurationError, messageOf, type Component, type Plugin, type PluginContext } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { LOGGER, type HostLogger } from '../common/logger';
import { monthFinder } from '../common/months';
import { SETTINGS, type Settings } from '../config/settings';
import { ensureSchemas, SCHEMA_PLAN, type Schema, type SchemaPlan } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import type { SelectedPlugin } from './plugin-selection';
import { Revisions } from './revisions';

export interface StartedPlugin<P extends Plugin = Plugin> {
  readonly descriptor: P;
  readonly instance: ReturnType<P['create']>;
}

export function schemaOf({ descriptor }: Pick<SelectedPlugin, 'descriptor'>): Schema {
  return { owner: `${descriptor.kind}-${descriptor.name}`, migrations: descriptor.migrations ?? [] };
}

/** Creates and starts plugins, each once, and stops them in reverse. */
@Injectable()
export class PluginRegistry {
  private readonly launches = new Map<Plugin, Promise<StartedPlugin>>();
  private readonly running: StartedPlugin[] = [];

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: HostLogger,
    @Inject(SCHEMA_PLAN) private readonly plan: SchemaPlan,
    private readonly database: StateDatabase,
    private readonly revisions: Revisions,
  ) {}

  /** The plugins that have been started, oldest first. */
  get started(): readonly StartedPlugin[] {
    return this.running;
  }

  launch<P extends Plugin>(selected: SelectedPlugin<P>): Promise<StartedPlugin<P>> {
    let launch = this.launches.get(selected.descriptor);
    if (!launch) {
      this.launches.set(selected.descriptor, (launch = this.start(selected)));
      launch.catch(() => this.launches.delete(selected.descriptor));
    }
    return launch as Promise<StartedPlugin<P>>;
  }

  async stopAll(): Promise<void> {
    for (const plugin of this.running.splice(0).reverse()) await this.stop(plugin);
  }

  private async start(selected: SelectedPlugin): Promise<StartedPlugin> {
    const { descriptor, options } = selected;
    await ensureSchemas(this.database, [schemaOf(selected)], this.plan.upgrade, this.logger);
    let plugin: StartedPlugin | undefined;
    try {
      plugin = { descriptor, instance: descriptor.create(options, this.contextFor(selected)) };
      await (plugin.instance as Component).start?.();
    } catch (cause) {
      if (plugin) await this.stop(plugin);
      const message = `the ${descriptor.kind} plugin '${descriptor.name}' could not start: ${messageOf(cause)}`;
      throw new ConfigurationError(message, { cause });
    }
    this.running.push(plugin);
    return plugin;
  }

  private async stop({ descriptor, instance }: StartedPlugin): Promise<void> {
    try {
      await instance.stop?.();
    } catch (err) {
      this.logger.warn({ plugin: descriptor.name, err }, 'a plugin failed to stop');
    }
  }

  private contextFor(selected: SelectedPlugin): PluginContext {
    const { settings, database, revisions, logger } = this;
    return {
      logger: logger.child({ plugin: schemaOf(selected).owner }),
      now,
      scopeKey: settings.collect.scope_key,
      periodLength: settings.collect.period,
      billingMonthOf: monthFinder(settings.billing.timezone),
      database,
      revisions,
    };
  }
}
