import { PricingModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, OPEN, READER, rule } from '../policy/rule';
import { ExplainRoutes } from './explain.routes';
import { RatesRoutes } from './rates.routes';

export const pricing: Feature = {
  imports: [PricingModule],
  routes: [ExplainRoutes, RatesRoutes],
  policies: [
    rule('explain:get', READER, 'Explain stored charges.'),
    rule('explain:quote', OPEN, 'Explain a quote.'),
    rule('unpriced:get', ADMIN, 'List the usage that no rule had a price for.'),
    rule('rates:export', ADMIN, 'Read the price list as a rate card.'),
    rule('rates:get_schema', OPEN, 'Read the JSON Schema of a rate card.'),
    rule('rates:plan', ADMIN, 'Compare a rate card with the price list.'),
    rule('rates:simulate', ADMIN, 'Rate stored usage under a draft rate card.'),
    rule(
      'rates:apply',
      ADMIN,
      'Apply a rate card, enable its module, and re-rate the periods it reaches back to.',
    ),
  ],
};
