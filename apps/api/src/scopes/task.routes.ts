import { BillingFacts, Tasks, taskView, type TaskRequest } from '@margay/core';
import { defineRoute, field, InvalidInputError, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { nameList, PAGE_FIELDS, unlessEmpty } from '../http/inputs';
import { accepted } from './accepted';
import { TASK } from './schemas';

const PATH = '/v2/task/reprocesses';
const EVERY_SCOPE = 'ALL';

@Injectable()
export class TaskRoutes {
  constructor(
    private readonly tasks: Tasks,
    private readonly billing: BillingFacts,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'POST',
        path: PATH,
        aliases: ['/v2/task/reprocess'],
        summary: 'Schedule periods to be rated again, with one task for each scope',
        policy: 'schedule:task_reprocesses',
        input: {
          scope_ids: nameList(`The scopes, or ${EVERY_SCOPE} for every active one.`),
          scope_id: nameList('Another name for scope_ids.'),
          start_reprocess_time: field.time({ required: true, description: 'The begin of the first period.' }),
          end_reprocess_time: field.time({ required: true, description: 'The begin of the last period.' }),
          reason: field.text({ required: true, maxLength: 10_000 }),
          source: field.choice(['collector', 'stored'], {
            default: 'collector',
            description: '`stored` re-rates the stored quantities and leaves the source alone.',
          }),
          accept_empty: field.boolean({
            default: false,
            description:
              'Drop the stored points of a period, or of a type in it, that the source no longer has.',
          }),
          keep_pushed: field.boolean({
            default: false,
            description: 'Keep pushed points when the usage is read again. `stored` always keeps them.',
          }),
        },
        status: 202,
        returns: {},
        handle: async (input, { caller }) => {
          const scopeIds = targetsOf([...(input.scope_ids ?? []), ...(input.scope_id ?? [])]);
          await this.tasks.schedule({
            scopeIds,
            start: input.start_reprocess_time,
            end: input.end_reprocess_time,
            reason: input.reason,
            source: input.source,
            acceptEmpty: input.accept_empty,
            keepPushed: input.keep_pushed,
            createdBy: caller.userId,
          });
          const window = { begin: input.start_reprocess_time, end: input.end_reprocess_time + 1 };
          return accepted(await this.billing.closedMonthWarnings(scopeIds, window));
        },
      }),
      defineRoute({
        method: 'GET',
        path: PATH,
        aliases: [`${PATH}/:scope_id`],
        summary: 'List the reprocessing tasks, with their progress',
        policy: 'schedule:get_task_reprocesses',
        input: {
          ...PAGE_FIELDS,
          scope_ids: nameList('Only the tasks of these scopes.'),
          scope_id: field.text({ description: 'Only the tasks of this scope.' }),
          order: field.text({ default: 'desc', description: 'asc or desc, by creation.' }),
        },
        returns: { results: schema.list(TASK) },
        handle: async ({ scope_id, scope_ids, offset, limit, ...input }) => {
          const order = input.order.toLowerCase();
          if (order !== 'asc' && order !== 'desc')
            throw new InvalidInputError("'order' must be asc or desc.");
          const scopeIds = scope_id ? [scope_id] : unlessEmpty(scope_ids);
          return { results: (await this.tasks.list({ scopeIds, order, offset, limit })).map(taskView) };
        },
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/:task_id/cancel`,
        summary: 'Cancel a pending task; the periods that it has replaced stay replaced',
        policy: 'schedule:task_reprocesses',
        input: { task_id: field.integer({ required: true }) },
        status: 204,
        handle: (input) => this.tasks.cancel(input.task_id),
      }),
    ];
  }
}

function targetsOf(given: readonly string[]): TaskRequest['scopeIds'] {
  const scopeIds = [...new Set(given)];
  if (scopeIds.length === 0) throw new InvalidInputError("required key not provided (path: 'scope_ids')");
  if (!scopeIds.includes(EVERY_SCOPE)) return scopeIds;
  if (scopeIds.length === 1) return 'all';
  throw new InvalidInputError(`Give either ${EVERY_SCOPE} or scope ids, not both.`);
}
