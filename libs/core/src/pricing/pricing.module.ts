import { Module } from '@nestjs/common';
import { ChargesModule } from '../charges/charges.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { Explainer } from './explainer';
import { RateCards } from './rate-cards';
import { Simulator } from './simulator';
import { UnpricedUsage } from './unpriced-usage';

@Module({
  imports: [PluginsModule, ScopesModule, RatingChainModule, ChargesModule],
  providers: [RateCards, Simulator, Explainer, UnpricedUsage],
  exports: [RateCards, Simulator, Explainer, UnpricedUsage],
})
export class PricingModule {}
