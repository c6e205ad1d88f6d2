import { Completeness, completenessView, windowOf } from '@margay/core';
import { defineRoute, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { WINDOW_FIELDS } from '../charges/selection';
import { nameList, PAGE_FIELDS, unlessEmpty } from '../http/inputs';
import { COMPLETENESS } from './schemas';

@Injectable()
export class CompletenessRoutes {
  constructor(private readonly completeness: Completeness) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/completeness',
        summary: 'Say how far a window is rated, and what is pending or doubted in it',
        policy: 'completeness:get',
        input: {
          ...WINDOW_FIELDS,
          ...PAGE_FIELDS,
          scope_id: nameList('Only these scopes. Default: all that the caller may see.'),
        },
        returns: COMPLETENESS,
        handle: async (input, { caller }) => {
          const selection = { ...windowOf(input), scopeIds: unlessEmpty(input.scope_id) };
          const state = await this.completeness.seenBy(caller, selection);
          return completenessView(state, { ...input, operators: caller.isAdmin });
        },
      }),
    ];
  }
}
