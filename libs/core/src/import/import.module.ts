import { Module } from '@nestjs/common';
import { ChargesModule } from '../charges/charges.module';
import { CollectionModule } from '../collection/collection.module';
import { DatabaseModule } from '../database/database.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { PointImport } from './api/point-import';
import { FrameImport } from './frame-import';
import { Importer } from './importer';
import { ScopeImport } from './scope-import';
import { SwitchImport } from './switch-import';
import { TaskImport } from './task-import';
import { UnmarkedPeriods } from './unmarked-periods';

@Module({
  imports: [
    DatabaseModule,
    PluginsModule,
    SiteModule,
    ScopesModule,
    CollectionModule,
    RatingChainModule,
    ChargesModule,
  ],
  providers: [Importer, SwitchImport, ScopeImport, TaskImport, FrameImport, PointImport, UnmarkedPeriods],
  exports: [Importer],
})
export class ImportModule {}
