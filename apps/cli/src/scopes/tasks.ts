import { OPERATOR, ScopesModule, Stakes, StakesModule, Tasks, taskView } from '@margay/core';
import { InvalidInputError } from '@margay/sdk';
import { timeOption } from '../common/option-values';
import { print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { chosenScopes } from './scopes';
import { announce, NOTHING_DONE } from './stake';

type Options = SiteOptions & OutputOptions;

export interface ReprocessOptions extends Options {
  readonly from: string;
  readonly to: string;
  readonly reason: string;
  readonly all?: boolean;
  readonly stored?: boolean;
  readonly acceptEmpty?: boolean;
  readonly keepPushed?: boolean;
  readonly dryRun?: boolean;
}

export async function reprocess(ids: readonly string[], options: ReprocessOptions): Promise<void> {
  const request = {
    scopeIds: chosenScopes(ids, options.all),
    start: timeOption('from', options.from),
    end: timeOption('to', options.to),
    reason: options.reason,
    source: options.stored ? 'stored' : 'collector',
    acceptEmpty: options.acceptEmpty,
    keepPushed: options.keepPushed,
    createdBy: OPERATOR.userId,
  } as const;
  const result = await withHost(options, StakesModule, async (host) => {
    const tasks = host.get(Tasks);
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
