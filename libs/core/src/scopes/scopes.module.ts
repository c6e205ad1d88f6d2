import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module';
import { DatabaseModule } from '../database/database.module';
import { Backlog } from './backlog';
import { ScopeDescriptions } from './descriptions';
import { ScopeHistoryModule } from './history.module';
import { ImportGuard } from './import-guard';
import { Leases } from './leases';
import { Scopes } from './scopes';
import { TaskTable } from './task-table';
import { Tasks } from './tasks';
import { WorkQueue } from './work-queue';

const SERVICES = [TaskTable, Scopes, Tasks, Leases, WorkQueue, Backlog, ImportGuard, ScopeDescriptions];

@Module({
  imports: [DatabaseModule, ClusterModule, ScopeHistoryModule],
  providers: SERVICES,
  exports: [...SERVICES, ScopeHistoryModule],
})
export class ScopesModule {}
