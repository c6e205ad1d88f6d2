import { Module } from '@nestjs/common';
import { BillingRecordsModule } from '../billing/records/records.module';
import { ClusterModule } from '../cluster/cluster.module';
import { DatabaseModule } from '../database/database.module';
import { EventsModule } from '../events/events.module';
import { NoticesModule } from '../notices/notices.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ScopesModule } from '../scopes/scopes.module';
import { Dependencies } from './dependencies';
import { Health } from './health';
import { SiteMetrics } from './site-metrics';

/** Probes and metrics, for processes that run for good. */
@Module({
  imports: [
    DatabaseModule,
    PluginsModule,
    ClusterModule,
    EventsModule,
    NoticesModule,
    ScopesModule,
    BillingRecordsModule,
  ],
  providers: [Dependencies, Health, SiteMetrics],
  exports: [Health, SiteMetrics],
})
export class MonitoringModule {}
