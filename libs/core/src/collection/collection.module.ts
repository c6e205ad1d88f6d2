import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { CollectStep } from './collect-step';
import { CollectorRouting } from './collector-routing';
import { Collectors } from './collectors';

@Module({
  imports: [DatabaseModule, PluginsModule, SiteModule, ScopesModule],
  providers: [CollectorRouting, Collectors, CollectStep],
  exports: [CollectorRouting, Collectors, CollectStep],
})
export class CollectionModule {}
