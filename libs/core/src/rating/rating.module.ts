import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { ChargeStep } from './charge-step';
import { ModuleStatesModule } from './module-states.module';
import { RatingLogModule } from './rating-log.module';
import { RatingStep } from './rating-step';
import { RechargeStep } from './recharge-step';
import { Reratings } from './reratings';
import { SkipStep } from './skip-step';

/** Not `RatingModule`, which is the interface of the plugins that it runs. */
@Module({
  imports: [DatabaseModule, PluginsModule, SiteModule, ScopesModule, RatingLogModule, ModuleStatesModule],
  providers: [RatingStep, SkipStep, ChargeStep, RechargeStep, Reratings],
  exports: [ModuleStatesModule, RatingLogModule, RatingStep, SkipStep, ChargeStep, RechargeStep, Reratings],
})
export class RatingChainModule {}
