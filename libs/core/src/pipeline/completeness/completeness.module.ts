import { Module } from '@nestjs/common';
import { DatabaseModule } from '../../database/database.module';
import { NoticesModule } from '../../notices/notices.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { LookQueue } from '../looks/look-queue';
import { Completeness } from './completeness';

/** Needs the state database only: no source and no store. */
@Module({
  imports: [DatabaseModule, NoticesModule, ScopesModule],
  providers: [LookQueue, Completeness],
  exports: [LookQueue, Completeness],
})
export class CompletenessModule {}
