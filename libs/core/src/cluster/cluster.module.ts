import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { Heartbeat } from './heartbeat';
import { SharedMetrics } from './shared-metrics';
import { WorkSignals } from './work-signals';

@Module({
  imports: [DatabaseModule],
  providers: [WorkSignals, SharedMetrics, Heartbeat],
  exports: [WorkSignals, SharedMetrics, Heartbeat],
})
export class ClusterModule {}
