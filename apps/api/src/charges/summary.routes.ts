import { parseAggregates, readsEverything, Reports, type Summary } from '@margay/core';
import {
  defineRoute,
  field,
  formatLocalTime,
  InvalidInputError,
  Pacer,
  type Caller,
  type Instant,
  type Route,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { PAGE_FIELDS } from '../http/inputs';
import { SUMMARY } from './schemas';
import { FILTER_FIELDS, selectionOf, WINDOW_FIELDS } from './selection';

@Injectable()
export class SummaryRoutes {
  constructor(private readonly reports: Reports) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/summary',
        summary: 'Sum quantities and prices, by group',
        policy: 'summary:get_summary',
        heavy: true,
        input: {
          ...WINDOW_FIELDS,
          ...FILTER_FIELDS,
          ...PAGE_FIELDS,
          groupby: field.list(field.text(), {
            default: [],
            description: 'Labels, type, billing_account, time, time-d, time-w, time-m or time-y.',
          }),
          resolution: field.choice(['period', 'day'], {
            default: 'period',
            description: 'With groupby=time, `day` joins the periods that begin on the same day in UTC.',
          }),
          response_format: field.choice(['table', 'object'], { default: 'table' }),
          custom_fields: field.text({
            default: '',
            description:
              'SUM, COUNT, MEAN, MIN or MAX of qty or price, such as `MAX(qty) AS peak, SUM(price) AS rate`.',
          }),
          sort: field.text({ description: 'A figure to order the rows by; `-rate` puts the dearest first.' }),
        },
        returns: SUMMARY,
        handle: async (input, { caller, signal }) => {
          const { groupby, offset, limit, sort } = input;
          const aggregates = parseAggregates(input.custom_fields);
          const byDay = input.resolution === 'day';
          const request = { ...selectionOf(input, signal), groupby, byDay, aggregates, offset, limit, sort };
          return present(await this.reports.summary(caller, request), input.response_format, caller);
        },
      }),
    ];
  }
}

async function present(
  { total, columns, rows }: Summary,
  wanted: 'table' | 'object',
  caller: Caller,
): Promise<object> {
  const pacer = new Pacer();
  const format = readsEverything(caller) || caller.projectId ? wanted : undefined;
  // Rows come period by period, and most summaries have only one.
  let span: { begin: Instant; texts: unknown[] } | undefined;
  const results = await pacer.map(rows, ({ begin, end, figures, group }) => {
    if (span?.begin !== begin) span = { begin, texts: [formatLocalTime(begin), formatLocalTime(end)] };
    return span.texts.concat(figures, group);
  });
  if (wanted === 'table') return { total, columns: results.length > 0 ? columns : [], results, format };
  const twice = columns.find((name, index) => columns.indexOf(name) !== index);
  if (twice) throw new InvalidInputError(`Two columns are named '${twice}': use response_format=table.`);
  const objects = await pacer.map(results, (row) =>
    Object.fromEntries(columns.map((name, index) => [name, row[index]])),
  );
  return { total, results: objects, format };
}
