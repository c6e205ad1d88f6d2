import type { INestApplicationContext } from '@nestjs/common';
import {
  OPERATOR,
  PeriodHistory,
  Scopes,
  ScopesModule,
  Stakes,
  StakesModule,
  Tasks,
  taskView,
} from '@margay/core';
import { InvalidInputError, type Instant } from '@margay/sdk';
import { timeOption } from '../common/option-values';
import { print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { monthOption } from '../common/window';
import { chosenScopes } from './scopes';
import { announce, NOTHING_DONE } from './stake';

type Options = SiteOptions & OutputOptions;

export interface ReprocessOptions extends Options {
  readonly month?: string;
  readonly from?: string;
  readonly to?: string;
  readonly reason: string;
  readonly all?: boolean;
  readonly stored?: boolean;
  readonly acceptEmpty?: boolean;
  readonly keepPushed?: boolean;
  readonly dryRun?: boolean;
}

export async function reprocess(ids: readonly string[], options: ReprocessOptions): Promise<void> {
  const order = {
    scopeIds: chosenScopes(ids, options.all),
    reason: options.reason,
    source: options.stored ? 'stored' : 'collector',
    acceptEmpty: options.acceptEmpty,
    keepPushed: options.keepPushed,
    createdBy: OPERATOR.userId,
  } as const;
  const result = await withHost(options, StakesModule, async (host) => {
    const tasks = host.get(Tasks);
    const request = { ...order, ...(await periodsOption(host, order.scopeIds, options)) };
    const scopeIds = await tasks.check(request);
    const stake = await announce(host.get(Stakes).ofTasks(scopeIds, request));
    return { tasks: options.dryRun ? scopeIds.length : await tasks.schedule(request), ...stake };
  });
  printResult(options, result, () =>
    print(
      options.dryRun
        ? `Tasks to be scheduled: ${result.tasks}. ${NOTHING_DONE}`
        : `Tasks scheduled: ${result.tasks}. A processor carries them out; follow them with 'margay task list'.`,
    ),
  );
}

/** The begins of the first and last period. Of a month, they are those of its periods that have been rated. */
async function periodsOption(
  host: INestApplicationContext,
  chosen: readonly string[] | 'all',
  { month, from, to }: ReprocessOptions,
): Promise<{ start: Instant; end: Instant }> {
  if (from !== undefined && to !== undefined)
    return { start: timeOption('from', from), end: timeOption('to', to) };
  if (month === undefined) throw new InvalidInputError('give --month, or both --from and --to');
  const bounds = await monthOption(host, 'month', month);
  const scopes = await host.get(Scopes).list(chosen === 'all' ? {} : { scopeId: chosen });
  const ids = scopes.filter(({ active }) => active).map(({ scopeId }) => scopeId);
  const timelines = [...(await host.get(PeriodHistory).timelines(ids)).values()];
  // The scope that is furthest on decides. Any that lags is then refused by name, and none is cut short unasked.
  const [furthest] = timelines.sort((one, other) => other.cursor - one.cursor);
  if (!furthest) return { start: bounds.begin, end: bounds.begin };
  const start = furthest.alignUp(bounds.begin);
  return {
    start,
    end: Math.max(start, Math.min(furthest.periodAt(bounds.end - 1).begin, furthest.lastBegin)),
  };
}

export async function listTasks(ids: readonly string[], options: Options): Promise<void> {
  const query = { scopeIds: ids.length > 0 ? ids : undefined };
  const tasks = (await withHost(options, ScopesModule, (host) => host.get(Tasks).list(query))).map(taskView);
  const brief = tasks.map((task) => ({
    id: task.task_id,
    scope_id: task.scope_id,
    from: task.start_reprocess_time,
    to: task.end_reprocess_time,
    status: task.status,
    periods: `${task.periods_done}/${task.periods_total}`,
    reason: task.reason,
    last_error: task.last_error,
  }));
  printRows(options, options.json ? tasks : brief, 'No tasks.');
}

export async function cancelTask(id: string, options: Options): Promise<void> {
  if (!/^\d{1,15}$/.test(id)) throw new InvalidInputError(`'${id}' is not a task id; see 'margay task list'`);
  await withHost(options, ScopesModule, (host) => host.get(Tasks).cancel(Number(id)));
  printResult(options, { task_id: Number(id), status: 'cancelled' }, () => print(`Task ${id} is cancelled.`));
}
