import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { ScopeDescriptions } from './descriptions';

@Module({ imports: [DatabaseModule], providers: [ScopeDescriptions], exports: [ScopeDescriptions] })
export class ScopeDescriptionsModule {}
