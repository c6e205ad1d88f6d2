import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module';
import { DatabaseModule } from '../database/database.module';
import { Backlog } from './backlog';
import { ScopeDescriptionsModule } from './descriptions.module';
import { ScopeHistoryModule } from './history.module';
import { ImportGuard } from './import-guard';
import { Leases } from './leases';
import { Scopes } from './scopes';
import { TaskTable } from './task-table';
import { Tasks } from './tasks';
import { WorkQueue } from './work-queue';

const SERVICES = [TaskTable, Scopes, Tasks, Leases, WorkQueue, Backlog, ImportGuard];

@Module({
  imports: [DatabaseModule, ClusterModule, ScopeHistoryModule, ScopeDescriptionsModule],
  providers: SERVICES,
  exports: [...SERVICES, ScopeHistoryModule, ScopeDescriptionsModule],
})
export class ScopesModule {}
