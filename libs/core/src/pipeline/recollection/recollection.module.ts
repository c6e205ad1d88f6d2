import { Module } from '@nestjs/common';
import { CollectionModule } from '../../collection/collection.module';
import { RatingChainModule } from '../../rating/rating.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { SiteModule } from '../../site/site.module';
import { Recollector } from './recollector';
import { Stretches } from './stretches';

@Module({
  imports: [SiteModule, ScopesModule, CollectionModule, RatingChainModule],
  providers: [Stretches, Recollector],
  exports: [Stretches, Recollector],
})
export class RecollectionModule {}
