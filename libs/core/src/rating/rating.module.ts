import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { ModuleStates } from './module-states';
import { RatingLog } from './rating-log';
import { RatingStep } from './rating-step';
import { Reratings } from './reratings';
import { SkipStep } from './skip-step';

/** Not `RatingModule`, which is the interface of the plugins that it runs. */
@Module({
  imports: [DatabaseModule, PluginsModule, SiteModule, ScopesModule],
  providers: [ModuleStates, RatingLog, RatingStep, SkipStep, Reratings],
  exports: [ModuleStates, RatingLog, RatingStep, SkipStep, Reratings],
})
export class RatingChainModule {}
