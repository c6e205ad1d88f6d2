import {
  planDocument,
  RateCards,
  simulationDocument,
  Simulator,
  windowOf,
  type SimulationEvent,
} from '@margay/core';
import { defineRoute, field, formatTime, reply, schema, stringifyJson, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { WINDOW_FIELDS } from '../charges/selection';
import { PAGE_FIELDS } from '../http/inputs';
import { PLAN, SIMULATION, SIMULATION_LINE } from './schemas';

const MODULE_FIELD = field.text({
  description: 'The rating module. Default: the first that has a rate card.',
});

const CARD_FIELDS = {
  card: field.text({ required: true, description: 'The rate card, as YAML text.' }),
  from: field.time({ description: 'When the card takes over. Default: now.' }),
  module: MODULE_FIELD,
};

const SIMULATION_FIELDS = {
  ...CARD_FIELDS,
  ...WINDOW_FIELDS,
  from: field.time({ description: 'When the card takes over. Default: at begin.' }),
  scope_id: field.list(field.text(), { description: 'Only these scopes.' }),
  limit: PAGE_FIELDS.limit,
  progress: field.boolean({
    default: false,
    description: 'Answer in JSON Lines: progress, then the result.',
  }),
};

@Injectable()
export class RatesRoutes {
  constructor(
    private readonly cards: RateCards,
    private readonly simulator: Simulator,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/rates',
        summary: 'Export the price list as a rate card',
        policy: 'rates:export',
        input: {
          from: field.time({ description: 'Leave out what ended by then. Default: now.' }),
          module: MODULE_FIELD,
        },
        returns: { module: schema.text, from: schema.time, card: schema.text },
        handle: async (input) => {
          const { module, from, text } = await this.cards.export(input);
          return { module, from: formatTime(from), card: text };
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/rates/schema',
        summary: 'Get the JSON Schema of a rate card',
        policy: 'rates:get_schema',
        input: { module: MODULE_FIELD },
        returns: schema.dictionary(schema.any),
        handle: (input) => this.cards.schema(input.module),
      }),
      defineRoute({
        method: 'POST',
        path: '/v2/rates/plan',
        summary: 'Show what applying a rate card would change',
        policy: 'rates:plan',
        input: CARD_FIELDS,
        returns: PLAN,
        handle: async (input) => planDocument(await this.cards.plan({ ...input, text: input.card })),
      }),
      defineRoute({
        method: 'POST',
        path: '/v2/rates/apply',
        summary: 'Replace the price list with a rate card at one instant, and enable its module',
        policy: 'rates:apply',
        input: {
          ...CARD_FIELDS,
          force: field.boolean({ default: false, description: 'Accept a from in the past.' }),
          reprocess: field.boolean({ default: false, description: 'Re-rate what is stored since from.' }),
        },
        returns: { ...PLAN, reprocessed_scopes: schema.integer },
        handle: async (input, { caller }) =>
          planDocument(await this.cards.apply({ ...input, text: input.card }, caller.userId)),
      }),
      this.simulate(),
    ];
  }

  private simulate(): Route {
    return defineRoute({
      method: 'POST',
      path: '/v2/rates/simulate',
      summary: 'Rate stored usage under a draft card, and store nothing; hang up to cancel',
      policy: 'rates:simulate',
      heavy: true,
      input: SIMULATION_FIELDS,
      returns: SIMULATION,
      responses: [{ mediaType: 'application/x-ndjson', body: SIMULATION_LINE }],
      handle: async (input, { caller, signal }) => {
        const request = { ...input, ...windowOf(input), text: input.card, scopeIds: input.scope_id };
        const events = this.simulator.run(caller, request, signal);
        if (input.progress) {
          return reply({
            headers: { 'content-type': 'application/x-ndjson' },
            stream: lines(events, input.limit),
          });
        }
        for await (const event of events) {
          if ('result' in event) return simulationDocument(event.result, input.limit);
        }
      },
    });
  }
}

async function* lines(events: AsyncIterable<SimulationEvent>, limit: number): AsyncGenerator<string> {
  for await (const event of events) {
    const line =
      'result' in event
        ? { result: simulationDocument(event.result, limit) }
        : { progress: { ...event.progress, at: formatTime(event.progress.at) } };
    yield `${stringifyJson(line)}\n`;
  }
}
