import { AuditModule, CompletenessModule, NoticesModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, FINANCE_OR_ADMIN, READER, rule } from '../policy/rule';
import { AuditRoutes } from './audit.routes';
import { CompletenessRoutes } from './completeness.routes';
import { NoticeRoutes } from './notice.routes';

export const notices: Feature = {
  imports: [NoticesModule, CompletenessModule, AuditModule],
  routes: [NoticeRoutes, CompletenessRoutes, AuditRoutes],
  policies: [
    rule('notices:get', FINANCE_OR_ADMIN, 'Read the notices of every scope.'),
    rule('notices:accept', ADMIN, 'Accept a notice.'),
    rule('audit:run', ADMIN, "Compare any scope's stored usage with the source, and reprocess what differs."),
    rule('completeness:get', READER, 'Read how far charges are rated, and what is pending or doubted.'),
  ],
};
