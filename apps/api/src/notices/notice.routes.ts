import { NOTICE_STATUSES, Notices, noticeView } from '@margay/core';
import { defineRoute, field, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { nameList, PAGE_FIELDS, unlessEmpty } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { NOTICE } from './schemas';

const PATH = '/v2/notices';
const ID = { notice_id: field.integer({ required: true }) };

@Injectable()
export class NoticeRoutes {
  constructor(private readonly notices: Notices) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: 'List the doubts about the bill, oldest first',
        policy: 'notices:get',
        input: {
          ...PAGE_FIELDS,
          status: field.choice([...NOTICE_STATUSES, 'all'], { default: 'open' }),
          scope_id: nameList('Only those that concern one of these scopes.'),
          begin: field.time({ description: 'Only those that concern time from this on.' }),
          end: field.time({ description: 'Only those that concern time before this.' }),
        },
        returns: pageOf(NOTICE),
        handle: async ({ status, scope_id, ...query }) => {
          const statuses = status === 'all' ? NOTICE_STATUSES : [status];
          const { total, notices } = await this.notices.list({
            ...query,
            statuses,
            scopeIds: unlessEmpty(scope_id),
          });
          return { total, results: notices.map(noticeView) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/:notice_id`,
        summary: 'Get a notice, with all of its scopes',
        policy: 'notices:get',
        input: ID,
        returns: NOTICE,
        handle: async (input) => noticeView(await this.notices.get(input.notice_id)),
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/:notice_id/accept`,
        summary: 'Take the bill as it is, in spite of a notice',
        policy: 'notices:accept',
        input: { ...ID, reason: field.text({ required: true }) },
        returns: NOTICE,
        handle: async ({ notice_id, reason }, { caller }) =>
          noticeView(await this.notices.accept(notice_id, { user: caller.userId, reason })),
      }),
    ];
  }
}
