import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module';
import { DatabaseModule } from '../database/database.module';
import { NoticesModule } from '../notices/notices.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ScopesModule } from '../scopes/scopes.module';
import { Dependencies } from './dependencies';
import { Health } from './health';
import { SiteMetrics } from './site-metrics';

/** Probes and metrics, for processes that run for good. */
@Module({
  imports: [DatabaseModule, PluginsModule, ClusterModule, NoticesModule, ScopesModule],
  providers: [Dependencies, Health, SiteMetrics],
  exports: [Health, SiteMetrics],
})
export class MonitoringModule {}
