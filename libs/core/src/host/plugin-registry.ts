import {
  ConfigurationError,
  messageOf,
  type Component,
  type Plugin,
  type PluginContext,
  type RuleRevisions,
} from '@margay/sdk';
import type { SelectedPlugin, Site } from '../config/site';
import { ensureSchemas, type Schema } from '../database/schema';
import type { StateDatabase } from '../database/state-database';
import { now } from '../state/timetable';
import type { HostLogger } from './logger';

export interface StartedPlugin<P extends Plugin = Plugin> {
  readonly descriptor: P;
  readonly instance: ReturnType<P['create']>;
}

export interface RegistryServices {
  readonly site: Site;
  readonly database: StateDatabase;
  readonly revisions: RuleRevisions;
  readonly logger: HostLogger;
  /** Whether missing migrations are run, or stop the start. */
  readonly upgrade: boolean;
}

export function selectedPlugins(site: Site): SelectedPlugin[] {
  return [site.storage, ...site.ratingModules, ...site.collectors, site.fetcher];
}

export function schemaOf({ descriptor }: Pick<SelectedPlugin, 'descriptor'>): Schema {
  return { owner: `${descriptor.kind}-${descriptor.name}`, migrations: descriptor.migrations ?? [] };
}

/** Creates and starts plugins, each once, and stops them in reverse. */
export class PluginRegistry {
  private readonly launches = new Map<Plugin, Promise<StartedPlugin>>();
  private readonly running: StartedPlugin[] = [];

  constructor(private readonly services: RegistryServices) {}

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
    await ensureSchemas(this.services.database, [schemaOf(selected)], this.services.upgrade);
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
      this.services.logger.warn({ plugin: descriptor.name, err }, 'a plugin failed to stop');
    }
  }

  private contextFor(selected: SelectedPlugin): PluginContext {
    const { site, database, revisions, logger } = this.services;
    return {
      logger: logger.child({ plugin: schemaOf(selected).owner }),
      now,
      scopeKey: site.settings.collect.scope_key,
      periodLength: site.settings.collect.period,
      database,
      revisions,
    };
  }
}
