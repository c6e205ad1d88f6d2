import { ConfigurationError, NotFoundError } from '@margay/sdk';
import { EntitySchema } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { PROPERTY } from '../database/properties';
import { StateDatabase } from '../database/state-database';
import { Revisions } from '../plugins/revisions';
import { Site } from '../site/site';

export interface ModuleState {
  readonly name: string;
  readonly description: string;
  readonly hotConfig: boolean;
  readonly enabled: boolean;
  readonly priority: number;
}

interface ModuleStateRow {
  name: string;
  revision: number;
  enabled: boolean;
  priority: number;
}

const { text, integer, flag } = PROPERTY;

const ModuleStateEntity = new EntitySchema<ModuleStateRow>({
  name: 'ModuleState',
  tableName: 'margay_module_state',
  properties: {
    name: { ...text, primary: true },
    revision: { ...integer, primary: true },
    enabled: flag,
    priority: integer,
  },
});

/** Which rating modules run, and in what order. Every past state is kept, by revision. */
@Injectable()
export class ModuleStates {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly revisions: Revisions,
  ) {
    database.register(ModuleStateEntity);
  }

  /** The loaded modules, in the order of the configuration. */
  async list(): Promise<ModuleState[]> {
    return this.describe(await this.storedAt(await this.revisions.current()));
  }

  async get(name: string): Promise<ModuleState> {
    const module = (await this.list()).find((candidate) => candidate.name === name);
    if (!module) throw new NotFoundError(`Module '${name}' not found`);
    return module;
  }

  /** Undefined if it was never set. */
  async storedState(name: string): Promise<Pick<ModuleState, 'enabled' | 'priority'> | undefined> {
    return (await this.storedAt(await this.revisions.current())).get(name);
  }

  /** Whether any is enabled by an operator's choice. */
  async anyChosen(): Promise<boolean> {
    return [...(await this.storedAt(await this.revisions.current())).values()].some(({ enabled }) => enabled);
  }

  /** A module that is always enabled stays as it is. */
  update(name: string, changes: { enabled?: boolean; priority?: number }): Promise<ModuleState> {
    return this.revisions.change(async (revision) => {
      const before = await this.get(name);
      const { enabled = before.enabled, priority = before.priority } = changes;
      await this.database.em.nativeDelete(ModuleStateEntity, { name, revision });
      await this.database.em.insert(ModuleStateEntity, { name, revision, enabled, priority });
      return this.get(name);
    });
  }

  /** The names of the modules that run at `revision`: highest priority first, then as configured. */
  async runningOrder(revision: number, alsoEnabled?: string): Promise<string[]> {
    const stored = await this.storedAt(revision);
    const modules = this.describe(stored);
    for (const { name, enabled } of stored.values()) {
      if (!enabled || modules.some((module) => module.name === name)) continue;
      throw new ConfigurationError(
        `the rating module '${name}' is enabled but not loaded: add it to [rating] modules, and disable it before removing it`,
      );
    }
    return modules
      .filter(({ name, enabled }) => enabled || name === alsoEnabled)
      .sort((a, b) => b.priority - a.priority)
      .map(({ name }) => name);
  }

  private async storedAt(revision: number): Promise<Map<string, ModuleStateRow>> {
    const where = { revision: { $lte: revision } };
    const rows = await this.database.em.find(ModuleStateEntity, where, { orderBy: { revision: 'asc' } });
    return new Map(rows.map((row) => [row.name, row]));
  }

  private describe(stored: ReadonlyMap<string, ModuleStateRow>): ModuleState[] {
    return this.site.ratingModules.map(({ descriptor: { name, description, hotConfig, alwaysEnabled } }) => {
      const { enabled = false, priority = 1 } = alwaysEnabled ? { enabled: true } : (stored.get(name) ?? {});
      return { name, description, hotConfig: hotConfig ?? false, enabled, priority };
    });
  }
}

/** How the API and the `--json` of commands show a module. */
export function moduleView({ name, description, enabled, hotConfig, priority }: ModuleState) {
  return { module_id: name, description, enabled, hot_config: hotConfig, priority };
}
