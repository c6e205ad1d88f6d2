import { TokensModule } from '@margay/core';
import type { Feature } from '../feature';
import { OPEN, rule } from '../policy/rule';
import { AuthRoutes } from './auth.routes';

export const auth: Feature = {
  imports: [TokensModule],
  routes: [AuthRoutes],
  policies: [rule('auth:get_identity', OPEN, 'Ask who one is and what one may do.')],
};
