import { PluginsModule, RatingChainModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, OPEN, rule } from '../policy/rule';
import { ModuleRoutes } from './module.routes';
import { QuoteRoutes } from './quote.routes';

export const rating: Feature = {
  imports: [PluginsModule, RatingChainModule],
  routes: [ModuleRoutes, QuoteRoutes],
  policies: [
    rule('rating:list_modules', ADMIN, 'List the rating modules (v1).'),
    rule('rating:get_module', ADMIN, 'Show one rating module (v1).'),
    rule('rating:update_module', ADMIN, 'Change the state or priority of a rating module (v1).'),
    rule('rating:quote', OPEN, 'Ask what some usage would cost.'),
    rule('rating:module_config', ADMIN, 'Read and change the rules of the rating modules.'),
    rule('v2_rating:list_modules', ADMIN, 'List the rating modules.'),
    rule('v2_rating:get_module', ADMIN, 'Show one rating module.'),
    rule('v2_rating:update_module', ADMIN, 'Change the state or priority of a rating module.'),
  ],
};
