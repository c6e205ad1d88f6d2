import { Costs, costsCsv, currencyOf, Reports, Site } from '@margay/core';
import {
  defineRoute,
  field,
  formatTime,
  InvalidInputError,
  reply,
  schema,
  type Period,
  type Route,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { FILTER_FIELDS, selectionOf, WINDOW_FIELDS } from '../charges/selection';
import { PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';

const { text, decimal, list, time } = schema;

const ROW = {
  group: list(text.orNull()).describe('A value for each key of `groupby`.'),
  names: list(text.orNull()).describe('For each of those that is a scope or an account with a name.'),
  scopes: list(text)
    .orNull()
    .describe(
      'Those whose charges it holds. Known only on a page of scopes or accounts that has few of them.',
    ),
  cost: decimal,
  quantities: list({ type: text, qty: decimal, unit: text }),
  previous_cost: decimal.describe('0 if no earlier window is given.'),
  usage_change: decimal.describe('The part of the change that quantities explain, at the earlier prices.'),
  price_change: decimal.describe('The rest of the change.'),
};

const PERIOD = schema.object({ begin: time, end: time }).orNull().describe('Null if there are no charges.');

const boundsOf = (period?: Period) =>
  period ? { begin: formatTime(period.begin), end: formatTime(period.end) } : null;

const INPUT = {
  ...WINDOW_FIELDS,
  ...FILTER_FIELDS,
  ...PAGE_FIELDS,
  groupby: field.list(field.text(), { default: [], description: 'Labels, type or billing_account.' }),
  previous_begin: field.time({ description: 'With previous_end, a window to compare with.' }),
  previous_end: field.time(),
  search: field.text({ description: 'Only the groups whose values or names hold this text.' }),
  sort: field.choice(['cost', 'change'], {
    default: 'cost',
    description: 'The dearest first; or only those that have changed, the furthest first.',
  }),
  format: field.choice(['json', 'csv'], { default: 'json', description: 'CSV has the rows of all pages.' }),
};

@Injectable()
export class CostRoutes {
  constructor(
    private readonly costs: Costs,
    private readonly reports: Reports,
    private readonly site: Site,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/costs',
        summary: 'List costs by group, with names, quantities and the change since an earlier window',
        policy: 'summary:get_summary',
        heavy: true,
        input: INPUT,
        returns: pageOf(ROW),
        responses: [{ mediaType: 'text/csv' }],
        handle: async (input, { caller, signal }) => {
          const { search, sort, format, previous_begin: begin, previous_end: end } = input;
          const groupby = [...new Set(input.groupby)];
          if (groupby.some((key) => /^time(-|$)/.test(key)))
            throw new InvalidInputError('To group by time, use /v2/summary.');
          const previous = begin !== undefined && end !== undefined ? { begin, end } : undefined;
          if (previous ? previous.end < previous.begin : begin !== end)
            throw new InvalidInputError("Give both 'previous_begin' and 'previous_end', in order.");
          const { offset, limit } = format === 'csv' ? { offset: 0, limit: Infinity } : input;
          const request = { ...selectionOf(input, signal), groupby, previous, search, sort, offset, limit };
          const table = await this.costs.table(caller, request);
          if (format === 'json') return table;
          const csv = await costsCsv(groupby, table.results, currencyOf(this.site.settings).currency);
          return reply({ headers: { 'content-type': 'text/csv; charset=utf-8' }, bytes: Buffer.from(csv) });
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/costs/extent',
        summary: 'Find the first and the last period of a window that have charges',
        policy: 'summary:get_summary',
        heavy: true,
        input: { ...WINDOW_FIELDS, ...FILTER_FIELDS },
        returns: { first: PERIOD, last: PERIOD },
        handle: async (input, { caller, signal }) => {
          const { first, last } = (await this.reports.extent(caller, selectionOf(input, signal))) ?? {};
          return { first: boundsOf(first), last: boundsOf(last) };
        },
      }),
    ];
  }
}
