import { Module } from '@nestjs/common';
import { ChargesModule } from '../../charges/charges.module';
import { DatabaseModule } from '../../database/database.module';
import { NoticesModule } from '../../notices/notices.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { LookQueue } from '../looks/look-queue';
import { Completeness } from './completeness';

@Module({
  imports: [DatabaseModule, NoticesModule, ScopesModule, ChargesModule],
  providers: [LookQueue, Completeness],
  exports: [LookQueue, Completeness],
})
export class CompletenessModule {}
