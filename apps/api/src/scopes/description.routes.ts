import { describedScopes, readAttributes, readsEverything, ScopeDescriptions } from '@margay/core';
import { defineRoute, field, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NAME, nameList, PAGE_FIELDS, unlessEmpty } from '../http/inputs';
import { pageOf } from '../http/schemas';

const { text, list, dictionary, anyOf } = schema;

const PATH = '/v2/scope/descriptions';
const DETAILS = { name: text.orNull(), attributes: dictionary(anyOf(text, list(text))) };
const DESCRIPTION = {
  scope_id: text,
  ...DETAILS,
  assigned: schema.object(DETAILS).describe('The part that an operator has set.'),
};

@Injectable()
export class DescriptionRoutes {
  constructor(private readonly descriptions: ScopeDescriptions) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: 'List the names and attributes of the scopes whose charges the caller may read',
        policy: 'scope:get_description',
        input: { scope_id: nameList('Only these scopes.'), ...PAGE_FIELDS },
        returns: pageOf(DESCRIPTION),
        handle: async ({ scope_id, offset, limit }, { caller }) => {
          const found = describedScopes(await this.descriptions.all(), unlessEmpty(scope_id)).filter(
            (scope) => readsEverything(caller) || scope.scope_id === caller.projectId,
          );
          return { total: found.length, results: found.slice(offset, offset + limit) };
        },
      }),
      defineRoute({
        method: 'PUT',
        path: `${PATH}/:scope_id`,
        summary: "Replace what an operator has set of a scope's name and attributes",
        policy: 'scope:set_description',
        input: {
          scope_id: field.text({ ...NAME, required: true }),
          name: field.text({ minLength: 1, maxLength: 500 }),
          attributes: field.custom(readAttributes, {
            description: 'A text, or a list of texts, for each name.',
          }),
        },
        returns: DESCRIPTION,
        handle: async ({ scope_id, ...details }) => {
          await this.descriptions.assign(scope_id, details);
          return describedScopes(await this.descriptions.all(), [scope_id])[0];
        },
      }),
    ];
  }
}
