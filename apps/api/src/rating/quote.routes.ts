import { now, quoteFrame, RatingStep, Site } from '@margay/core';
import { defineRoute, field, InvalidInputError, isRecord, schema, ZERO, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { atMostItems } from '../http/inputs';

const MAX_RESOURCES = 10_000;

function readLabels(raw: unknown): Record<string, unknown> {
  if (!isRecord(raw)) throw new InvalidInputError('must be an object');
  return raw;
}

export const QUOTE_FIELDS = {
  resources: field.list(
    field.object({
      service: field.text({ required: true, description: 'The metric type.' }),
      desc: field.custom(readLabels, {
        default: {},
        description: 'Labels: flat, or under groupby and metadata.',
      }),
      volume: field.decimal({ default: 1, description: 'The quantity in one period.' }),
    }),
    {
      required: true,
      checks: [atMostItems(MAX_RESOURCES)],
    },
  ),
};

@Injectable()
export class QuoteRoutes {
  constructor(
    private readonly rating: RatingStep,
    private readonly site: Site,
  ) {}

  routes(): Route[] {
    const quote = defineRoute({
      method: 'POST',
      path: '/v1/rating/quote',
      summary: "Price one period of some usage by the rules now in force for the caller's project",
      policy: 'rating:quote',
      input: QUOTE_FIELDS,
      returns: schema.text.describe('The price.'),
      handle: async ({ resources }, { caller, signal }) => {
        const usage = quoteFrame(resources, caller.projectId, now(), this.site);
        const rated = await this.rating.rate([usage], { purpose: 'quote', signal });
        const points = rated.flatMap(({ frame }) => [...frame.iterPoints()]);
        return points.reduce((sum, [, point]) => sum.plus(point.price), ZERO).toFixed();
      },
    });
    // The Python client's version 2 object sends its quotes to the list of modules.
    return [quote, { ...quote, path: '/v2/rating/modules' }];
  }
}
