import {
  Explainer,
  explanationDocument,
  MAX_EXPLAINED_POINTS,
  now,
  quoteFrame,
  Site,
  unpricedDocument,
  UnpricedUsage,
} from '@margay/core';
import { defineRoute, field, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { FILTER_FIELDS, selectionOf, WINDOW_FIELDS } from '../charges/selection';
import { PAGE_FIELDS } from '../http/inputs';
import { QUOTE_FIELDS } from '../rating/quote.routes';
import { EXPLANATIONS, UNPRICED } from './schemas';

/** Why usage has the price it has, or none. */
@Injectable()
export class ExplainRoutes {
  constructor(
    private readonly explainer: Explainer,
    private readonly unpriced: UnpricedUsage,
    private readonly site: Site,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/explain',
        summary: 'Explain stored charges by the rules as they stood when each was rated',
        policy: 'explain:get',
        heavy: true,
        input: {
          ...WINDOW_FIELDS,
          ...FILTER_FIELDS,
          offset: PAGE_FIELDS.offset,
          limit: field.integer({
            default: 10,
            min: 1,
            max: MAX_EXPLAINED_POINTS,
            description: 'Most points.',
          }),
        },
        returns: EXPLANATIONS,
        handle: async (input, { caller, signal }) => {
          const request = { ...selectionOf(input, signal), offset: input.offset, limit: input.limit };
          const { total, explanations } = await this.explainer.stored(caller, request, signal);
          return { total, explanations: explanations.map(explanationDocument) };
        },
      }),
      defineRoute({
        method: 'POST',
        path: '/v2/explain/quote',
        summary: "Explain a quote by the rules now in force for the caller's project",
        policy: 'explain:quote',
        heavy: true,
        input: QUOTE_FIELDS,
        returns: EXPLANATIONS,
        handle: async ({ resources }, { caller, signal }) => {
          const usage = quoteFrame(resources, caller.projectId, now(), this.site);
          const explanations = await this.explainer.quote(usage, signal);
          return { total: explanations.length, explanations: explanations.map(explanationDocument) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/unpriced',
        summary: 'List the usage that no rule had a price for',
        policy: 'unpriced:get',
        heavy: true,
        input: {
          ...WINDOW_FIELDS,
          ...FILTER_FIELDS,
          ...PAGE_FIELDS,
          groupby: field.list(field.text(), {
            description: 'Labels. Default: those that the rules look at.',
          }),
        },
        returns: UNPRICED,
        handle: async (input, { caller, signal }) => {
          const rows = await this.unpriced.find(
            caller,
            { ...selectionOf(input, signal), groupby: input.groupby },
            signal,
          );
          const page = rows.slice(input.offset, input.offset + input.limit);
          return { total: rows.length, results: page.map(unpricedDocument) };
        },
      }),
    ];
  }
}
