import { BillingFacts, Scopes, scopeView, type ScopeChanges, type ScopeFilter } from '@margay/core';
import {
  defineRoute,
  field,
  InvalidInputError,
  NotFoundError,
  type Instant,
  type Route,
  type Values,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NAME, nameList, NOTHING_FOUND, PAGE_FIELDS, unlessEmpty } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { accepted } from './accepted';
import { SCOPE } from './schemas';

const FILTER_FIELDS = {
  scope_id: nameList('Only these scopes.'),
  scope_key: nameList('Only scopes with one of these keys.'),
  fetcher: nameList('Only scopes found by one of these fetchers.'),
  collector: nameList('Only scopes read by one of these collectors.'),
};

const SCOPE_FIELDS = {
  scope_id: field.text({ ...NAME, required: true }),
  scope_key: field.text(NAME),
  fetcher: field.text(NAME),
  collector: field.text(NAME),
  active: field.boolean({ description: 'An inactive scope is not rated.' }),
};

const TIME_FIELDS = {
  last_processed_timestamp: field.time({ description: 'The begin of a period.' }),
  state: field.time({ description: 'Another name for last_processed_timestamp.' }),
};

@Injectable()
export class ScopeRoutes {
  constructor(
    private readonly scopes: Scopes,
    private readonly billing: BillingFacts,
  ) {}

  routes(): Route[] {
    const path = '/v2/scope';
    return [
      defineRoute({
        method: 'GET',
        path,
        summary: 'List the scopes and how far each is rated',
        policy: 'scope:get_state',
        input: {
          ...FILTER_FIELDS,
          ...PAGE_FIELDS,
          active: field.list(field.integer({ min: 0, max: 1 }), {
            description: '1 for active scopes, 0 for inactive.',
          }),
          search: field.text({ description: 'Only scopes whose id holds this text.' }),
          failing: field.boolean({
            description: 'Only scopes whose last attempt failed, or only the others.',
          }),
        },
        returns: pageOf(SCOPE),
        handle: async (input) => {
          const { search, failing, offset, limit } = input;
          const active = unlessEmpty([...new Set(input.active)])?.map(Boolean);
          const filter = { ...filterOf(input), active, search, failing };
          const scopes = await this.scopes.list(filter, { offset, limit });
          if (scopes.length === 0) throw new NotFoundError(NOTHING_FOUND);
          return { results: scopes.map(scopeView), total: await this.scopes.count(filter) };
        },
      }),
      defineRoute({
        method: 'PUT',
        path,
        summary: 'Drop the charges of scopes from a time on, and rate them again',
        policy: 'scope:reset_state',
        input: { ...FILTER_FIELDS, ...TIME_FIELDS, all_scopes: field.boolean({ default: false }) },
        status: 202,
        returns: {},
        handle: async (input) => {
          const filter = filterOf(input);
          if (input.all_scopes === (filter.scopeId !== undefined)) {
            const both = input.all_scopes ? ', not both' : '';
            throw new InvalidInputError(`Either all_scopes or a scope_id should be specified${both}.`);
          }
          if ((await this.scopes.reset(filter, timeOf(input))) === 0) throw new NotFoundError(NOTHING_FOUND);
          const window = { begin: timeOf(input), end: Infinity };
          return accepted(await this.billing.closedMonthWarnings(filter.scopeId ?? 'all', window));
        },
      }),
      defineRoute({
        method: 'PATCH',
        path,
        summary: 'Change a scope, for instance to pause it',
        policy: 'scope:patch_state',
        input: SCOPE_FIELDS,
        returns: SCOPE,
        handle: async (input) => scopeView(await this.scopes.update(input.scope_id, changesOf(input))),
      }),
      defineRoute({
        method: 'POST',
        path,
        summary: 'Create a scope, to be rated from the period after the given one',
        policy: 'scope:post_state',
        input: { ...SCOPE_FIELDS, ...TIME_FIELDS },
        returns: SCOPE,
        handle: async (input) =>
          scopeView(await this.scopes.create(input.scope_id, timeOf(input), changesOf(input))),
      }),
    ];
  }
}

function filterOf(input: Values<typeof FILTER_FIELDS>): ScopeFilter {
  return {
    scopeId: unlessEmpty(input.scope_id),
    scopeKey: unlessEmpty(input.scope_key),
    fetcher: unlessEmpty(input.fetcher),
    collector: unlessEmpty(input.collector),
  };
}

function changesOf({ scope_key, fetcher, collector, active }: Values<typeof SCOPE_FIELDS>): ScopeChanges {
  return { scopeKey: scope_key, fetcher, collector, active };
}

function timeOf({ state, last_processed_timestamp: time = state }: Values<typeof TIME_FIELDS>): Instant {
  if (time === undefined)
    throw new InvalidInputError("required key not provided (path: 'last_processed_timestamp')");
  if ((state ?? time) !== time)
    throw new InvalidInputError('state and last_processed_timestamp must not differ.');
  return time;
}
