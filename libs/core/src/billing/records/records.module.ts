import { Module } from '@nestjs/common';
import { DatabaseModule } from '../../database/database.module';
import { ScopeDescriptionsModule } from '../../scopes/descriptions.module';
import { Bookkeeper } from './books';
import { ClosureTable } from './closure-table';
import { SpendTable } from './spend-table';
import { StatementTable } from './statement-table';
import { TermsTable } from './terms-table';

const SERVICES = [TermsTable, ClosureTable, StatementTable, SpendTable, Bookkeeper];

/** Billing's tables. Needs the state database only. */
@Module({ imports: [DatabaseModule, ScopeDescriptionsModule], providers: SERVICES, exports: SERVICES })
export class BillingRecordsModule {}
