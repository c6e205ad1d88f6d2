import { COLLECTOR, FETCHER, messageOf, RATING_MODULES, STORAGE_DRIVER } from '@margay/sdk';
import { Module, type Provider } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../common/logger';
import { DatabaseModule } from '../database/database.module';
import { SCHEMA_PLAN, type SchemaPlan } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { PluginRegistry } from '../plugins/plugin-registry';
import type { SelectedPlugin } from '../plugins/plugin-selection';
import { PluginsModule } from '../plugins/plugins.module';
import { selectedPlugins, Site } from './site';
import { StoreTraits } from './store-traits';

/** The injection token of the list of configured collectors, in the order of `Site.collectors`. */
export const COLLECTORS = Symbol('collectors');

const STARTED = Symbol('started plugins');

/** If any step fails, all that was opened is closed again: Nest closes nothing after a failed start. */
async function startPlugins(
  site: Site,
  plugins: PluginRegistry,
  database: StateDatabase,
  { upgrade }: SchemaPlan,
  logger: HostLogger,
): Promise<PluginRegistry> {
  try {
    for (const plugin of selectedPlugins(site)) await plugins.launch(plugin);
    const { instance: store } = await plugins.launch(site.storage);
    if (upgrade) await store.prepare?.();
    else if (database.traits.embedded) {
      // A store that is down must not stop the start. The pipeline prepares it before its first write.
      await store
        .prepare?.()
        .catch((error) => logger.warn({}, `the store is not ready: ${messageOf(error)}`));
    }
    return plugins;
  } catch (error) {
    await plugins.stopAll();
    await database.close();
    throw error;
  }
}

function instances(
  provide: symbol,
  pick: (site: Site) => SelectedPlugin | readonly SelectedPlugin[],
): Provider {
  function useFactory(site: Site, plugins: PluginRegistry): Promise<unknown> {
    const instanceOf = async (selected: SelectedPlugin) => (await plugins.launch(selected)).instance;
    const picked = pick(site);
    return 'descriptor' in picked ? instanceOf(picked) : Promise.all(picked.map(instanceOf));
  }
  return { provide, useFactory, inject: [Site, STARTED] };
}

/** The four interfaces under their tokens, each given by the plugin that the configuration selects. */
@Module({
  imports: [DatabaseModule, PluginsModule],
  providers: [
    {
      provide: STARTED,
      useFactory: startPlugins,
      inject: [Site, PluginRegistry, StateDatabase, SCHEMA_PLAN, LOGGER],
    },
    instances(FETCHER, (site) => site.fetcher),
    instances(COLLECTOR, (site) => site.collectors[0]),
    instances(COLLECTORS, (site) => site.collectors),
    instances(RATING_MODULES, (site) => site.ratingModules),
    instances(STORAGE_DRIVER, (site) => site.storage),
    StoreTraits,
  ],
  exports: [FETCHER, COLLECTOR, COLLECTORS, RATING_MODULES, STORAGE_DRIVER, StoreTraits],
})
export class SiteModule {}
