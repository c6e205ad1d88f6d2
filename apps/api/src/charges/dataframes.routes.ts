import { Push, PushStep, Reports, Site, readsEverything } from '@margay/core';
import {
  DataFrame,
  defineRoute,
  field,
  formatLocalTime,
  InvalidInputError,
  NotFoundError,
  Pacer,
  schema,
  type Route,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NOTHING_FOUND, PAGE_FIELDS } from '../http/inputs';
import { DATAFRAME } from './schemas';
import { FILTER_FIELDS, selectionOf, WINDOW_FIELDS } from './selection';

@Injectable()
export class DataframesRoutes {
  constructor(
    private readonly reports: Reports,
    private readonly site: Site,
    private readonly pushes: PushStep,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/dataframes',
        summary: 'List rated points; total and paging count points',
        policy: 'dataframes:get',
        heavy: true,
        input: { ...WINDOW_FIELDS, ...FILTER_FIELDS, ...PAGE_FIELDS },
        returns: { total: schema.integer, dataframes: schema.list(DATAFRAME) },
        handle: async (input, { caller, signal }) => {
          const selection = selectionOf(input, signal);
          const [repeated] = [...(selection.filters ?? [])].find(([, values]) => values.length > 1) ?? [];
          if (repeated) throw new InvalidInputError(`The filter '${repeated}' may be given only once.`);
          const page = await this.reports.points(caller, {
            ...selection,
            offset: input.offset,
            limit: input.limit,
          });
          if (page.total === 0 && (readsEverything(caller) || caller.projectId))
            throw new NotFoundError(NOTHING_FOUND);
          const pacer = new Pacer(signal);
          const dataframes = [];
          for (const frame of byPeriod(page.frames)) dataframes.push(await present(frame, pacer));
          return { total: page.total, dataframes };
        },
      }),
      defineRoute({
        method: 'POST',
        path: '/v2/dataframes',
        summary: 'Store points as given, without rating them',
        policy: 'dataframes:add',
        input: {
          dataframes: field.list(
            field.custom((raw) => raw),
            { required: true, description: 'Frames in the form that GET gives; `rating` is optional.' },
          ),
        },
        status: 204,
        handle: async ({ dataframes }) => {
          if (dataframes.length === 0) throw new InvalidInputError('Parameter dataframes must not be empty.');
          const push = await Push.check(dataframes, this.site.settings.collect.scope_key);
          await this.pushes.store(push);
        },
      }),
    ];
  }
}

/** The API has one frame for each period, whatever the scopes. */
function byPeriod(scoped: readonly ScopedFrame[]): DataFrame[] {
  const periods = new Map<string, [DataFrame, ...DataFrame[]]>();
  for (const { frame } of scoped) {
    const id = `${frame.period.begin}/${frame.period.end}`;
    const frames = periods.get(id);
    if (frames) frames.push(frame);
    else periods.set(id, [frame]);
  }
  return [...periods.values()].map(
    (frames) =>
      new DataFrame(
        frames[0].period,
        frames.flatMap((frame) => [...frame.entries()]),
      ),
  );
}

async function present(frame: DataFrame, pacer: Pacer): Promise<object> {
  const { begin, end } = frame.period;
  const usage = [];
  for (const [type, points] of frame.entries())
    usage.push([type, await pacer.map(points, (point) => point.asDict())] as const);
  if (pacer.due) await pacer.pause();
  return {
    period: { begin: formatLocalTime(begin), end: formatLocalTime(end) },
    usage: Object.fromEntries(usage),
  };
}
