import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module';
import { DatabaseModule } from '../database/database.module';
import { Backlog } from './backlog';
import { ImportGuard } from './import-guard';
import { Leases } from './leases';
import { ScopeTable } from './scope-table';
import { Scopes } from './scopes';
import { TaskTable } from './task-table';
import { Tasks } from './tasks';
import { Timetable } from './timetable';
import { WorkQueue } from './work-queue';

const SERVICES = [Timetable, ScopeTable, TaskTable, Scopes, Tasks, Leases, WorkQueue, Backlog, ImportGuard];

@Module({ imports: [DatabaseModule, ClusterModule], providers: SERVICES, exports: SERVICES })
export class ScopesModule {}
