import { Module } from '@nestjs/common';
import { CollectionModule } from '../collection/collection.module';
import { NoticesModule } from '../notices/notices.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { Doctor } from './doctor';
import { DoubtCheck } from './doubt-check';
import { RatingCheck } from './rating-check';
import { SilenceCheck } from './silence-check';
import { UsageCheck } from './usage-check';

@Module({
  imports: [PluginsModule, SiteModule, NoticesModule, ScopesModule, CollectionModule, RatingChainModule],
  providers: [Doctor, UsageCheck, RatingCheck, SilenceCheck, DoubtCheck],
  exports: [Doctor],
})
export class DoctorModule {}
