import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { SiteModule } from '../site/site.module';
import { PeriodHistory } from './period-history';
import { ScopeKeys } from './scope-keys';
import { ScopeTable } from './scope-table';
import { Timetable } from './timetable';

const SERVICES = [Timetable, ScopeTable, ScopeKeys, PeriodHistory];

/** What can be known of scopes without the means to give them work. */
@Module({ imports: [DatabaseModule, SiteModule], providers: SERVICES, exports: SERVICES })
export class ScopeHistoryModule {}
