import { CollectorRouting } from '@margay/core';
import { defineRoute, field, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NAME } from '../http/inputs';

const service = field.text({
  ...NAME,
  required: true,
  description: "A metric's type, or its name in the source.",
});
const collectorName = field.text({ ...NAME, required: true, description: 'The name of a collector.' });
const MAPPING_FIELDS = { service, collector: collectorName };
const STATE_FIELDS = { name: collectorName, enabled: field.boolean({ required: true }) };
const MAPPING = { service: schema.text, collector: schema.text };
const STATE = { name: schema.text, enabled: schema.boolean };
const STATE_PATHS = {
  path: '/v1/collector/states',
  aliases: ['/v1/collector/states/:name', '/v1/collector/:name/states'],
};

@Injectable()
export class CollectorRoutes {
  constructor(private readonly routing: CollectorRouting) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/collector',
        summary: 'Do nothing',
        policy: 'default',
        status: 204,
        handle: () => undefined,
      }),
      ...this.mappingRoutes(),
      ...this.stateRoutes(),
    ];
  }

  private mappingRoutes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/collector/mappings',
        summary: 'List the metrics that are mapped to a collector',
        policy: 'collector:list_mappings',
        input: { collector: field.text() },
        returns: { mappings: schema.list(MAPPING) },
        handle: async ({ collector }) => ({
          mappings: await this.routing.listMappings(collector || undefined),
        }),
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/collector/mappings/:service',
        summary: 'Show the collector that a metric is mapped to',
        policy: 'collector:get_mapping',
        input: { service },
        returns: MAPPING,
        handle: (input) => this.routing.getMapping(input.service),
      }),
      defineRoute({
        method: 'POST',
        path: '/v1/collector/mappings',
        aliases: ['/v1/collector/mappings/:collector/:service'],
        summary: 'Have a metric collected by the named collector',
        policy: 'collector:manage_mapping',
        input: MAPPING_FIELDS,
        returns: MAPPING,
        handle: async (mapping) => {
          await this.routing.setMapping(mapping);
          return mapping;
        },
      }),
      defineRoute({
        method: 'DELETE',
        path: '/v1/collector/mappings',
        aliases: ['/v1/collector/mappings/:service'],
        summary: 'Return a metric to its configured collector',
        policy: 'collector:manage_mapping',
        input: { service },
        status: 204,
        handle: (input) => this.routing.deleteMapping(input.service),
      }),
    ];
  }

  private stateRoutes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        ...STATE_PATHS,
        summary: 'Show whether a collector is enabled',
        policy: 'collector:get_state',
        input: { name: collectorName },
        returns: STATE,
        handle: ({ name }) => this.routing.getState(name),
      }),
      defineRoute({
        method: 'PUT',
        ...STATE_PATHS,
        summary: 'Enable a collector, or disable it and so hold rating back',
        policy: 'collector:update_state',
        input: STATE_FIELDS,
        returns: STATE,
        handle: async (state) => {
          await this.routing.setState(state);
          return state;
        },
      }),
    ];
  }
}
