import { Module, type DynamicModule, type OnApplicationShutdown } from '@nestjs/common';
import { BillingFactsModule } from '../billing/facts';
import { LOGGER, type HostLogger } from '../common/logger';
import { SETTINGS } from '../config/settings';
import { DatabaseModule } from '../database/database.module';
import { SCHEMA_PLAN, type SchemaPlan } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { PluginRegistry } from '../plugins/plugin-registry';
import { PluginsModule } from '../plugins/plugins.module';
import { Site } from '../site/site';
import { SiteModule } from '../site/site.module';
import { schemasOf } from './core-schema';

export interface HostOptions {
  /** Run missing migrations and prepare the store. The embedded database always migrates. */
  readonly upgrade?: boolean;
}

/** What every process starts with: the database and the plugins. Only the configuration, the logger and `BillingFacts` are global. */
@Module({ imports: [DatabaseModule, PluginsModule, SiteModule, BillingFactsModule] })
export class HostModule implements OnApplicationShutdown {
  constructor(
    private readonly database: StateDatabase,
    private readonly plugins: PluginRegistry,
  ) {}

  static forSite(site: Site, logger: HostLogger, { upgrade = false }: HostOptions = {}): DynamicModule {
    const plan: SchemaPlan = { schemas: schemasOf(site), upgrade };
    const providers = [
      { provide: Site, useValue: site },
      { provide: SETTINGS, useValue: site.settings },
      { provide: LOGGER, useValue: logger },
      { provide: SCHEMA_PLAN, useValue: plan },
    ];
    return { module: HostModule, global: true, providers, exports: providers };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.plugins.stopAll();
    await this.database.close();
  }
}
