import { messageOf } from '@margay/sdk';
import type { Site } from '../config/site';
import { databaseTarget } from '../database/connection-url';
import { ensureSchemas } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { CORE_SCHEMA } from '../state/core-schema';
import { Counters } from '../state/counters';
import { Revisions } from '../state/revisions';
import type { HostLogger } from './logger';
import { PluginRegistry, schemaOf, selectedPlugins } from './plugin-registry';

export interface HostOptions {
  /** Run missing migrations and prepare the store. The embedded database always migrates. */
  readonly upgrade?: boolean;
}

/** What a process holds open: the database, with a current schema, and the started plugins. */
export class Host {
  private constructor(
    readonly database: StateDatabase,
    readonly revisions: Revisions,
    readonly plugins: PluginRegistry,
  ) {}

  /** If any step fails, all that was opened is closed again. */
  static async open(site: Site, logger: HostLogger, options: HostOptions = {}): Promise<Host> {
    const { settings } = site;
    const target = databaseTarget(settings.database.connection, settings.DEFAULT.state_path);
    const database = await StateDatabase.open(target, settings.orchestrator.lease_seconds);
    const upgrade = options.upgrade === true || target.dialect === 'sqlite';
    const revisions = new Revisions(database, new Counters(database));
    const host = new Host(
      database,
      revisions,
      new PluginRegistry({ site, database, revisions, logger, upgrade }),
    );
    try {
      await ensureSchemas(database, [CORE_SCHEMA, ...selectedPlugins(site).map(schemaOf)], upgrade);
      for (const plugin of selectedPlugins(site)) await host.plugins.launch(plugin);
      const { instance: store } = await host.plugins.launch(site.storage);
      if (options.upgrade) await store.prepare?.();
      else if (upgrade) {
        // A store that is down must not stop the start. The pipeline prepares it before its first write.
        await store
          .prepare?.()
          .catch((error) => logger.warn({}, `the store is not ready: ${messageOf(error)}`));
      }
      return host;
    } catch (error) {
      await host.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.plugins.stopAll();
    await this.database.close();
  }
}
