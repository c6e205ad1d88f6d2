import { CompletenessModule, NoticesModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, FINANCE_OR_ADMIN, READER, rule } from '../policy/rule';
import { CompletenessRoutes } from './completeness.routes';
import { NoticeRoutes } from './notice.routes';

export const notices: Feature = {
  imports: [NoticesModule, CompletenessModule],
  routes: [NoticeRoutes, CompletenessRoutes],
  policies: [
    rule('notices:get', FINANCE_OR_ADMIN, 'Read the notices of every scope.'),
    rule('notices:accept', ADMIN, 'Accept a notice.'),
    rule('completeness:get', READER, 'Read how far charges are rated, and what is pending or doubted.'),
  ],
};
