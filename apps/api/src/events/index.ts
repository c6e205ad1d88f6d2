import { DeliveryModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, FINANCE_OR_ADMIN, rule } from '../policy/rule';
import { EventRoutes } from './event.routes';

export const events: Feature = {
  imports: [DeliveryModule],
  routes: [EventRoutes],
  policies: [
    rule('events:get', FINANCE_OR_ADMIN, 'Read the events of every account, and their deliveries.'),
    rule('events:send', ADMIN, 'Send events again, or send a test message.'),
  ],
};
