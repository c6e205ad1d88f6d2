import { Module } from '@nestjs/common';
import { CollectionModule } from '../collection/collection.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { Doctor } from './doctor';
import { RatingCheck } from './rating-check';
import { UsageCheck } from './usage-check';

@Module({
  imports: [PluginsModule, SiteModule, ScopesModule, CollectionModule, RatingChainModule],
  providers: [Doctor, UsageCheck, RatingCheck],
  exports: [Doctor],
})
export class DoctorModule {}
