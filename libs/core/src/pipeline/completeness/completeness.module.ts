import { Module } from '@nestjs/common';
import { ChargesModule } from '../../charges/charges.module';
import { DatabaseModule } from '../../database/database.module';
import { NoticesModule } from '../../notices/notices.module';
import { ModuleStatesModule } from '../../rating/module-states.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { LookQueue } from '../looks/look-queue';
import { Completeness } from './completeness';
import { ScopeSearch } from './scope-search';

@Module({
  imports: [DatabaseModule, NoticesModule, ScopesModule, ChargesModule, ModuleStatesModule],
  providers: [LookQueue, ScopeSearch, Completeness],
  exports: [LookQueue, ScopeSearch, Completeness],
})
export class CompletenessModule {}
