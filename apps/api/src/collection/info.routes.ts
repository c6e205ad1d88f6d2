import { Site } from '@margay/core';
import { defineRoute, field, NotFoundError, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';

const METRIC = { metric_id: schema.text, metadata: schema.list(schema.text), unit: schema.text };

@Injectable()
export class InfoRoutes {
  constructor(private readonly site: Site) {}

  routes(): Route[] {
    const metrics = this.site.metrics.map(({ type, metadata, unit }) => ({
      metric_id: type,
      metadata,
      unit,
    }));
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/info/config',
        summary: 'Give the metrics file as it was written',
        policy: 'info:get_config',
        returns: schema.dictionary(schema.any),
        handle: () => this.site.metricsDocument,
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/info/metrics',
        aliases: ['/v1/info/services'],
        summary: 'List the metrics',
        policy: 'info:list_metrics_info',
        returns: { metrics: schema.list(METRIC) },
        handle: () => ({ metrics }),
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/info/metrics/:metric_name',
        aliases: ['/v1/info/services/:metric_name'],
        summary: 'Show one metric',
        policy: 'info:get_metric_info',
        input: { metric_name: field.text({ required: true }) },
        returns: METRIC,
        handle: ({ metric_name: name }) => {
          const metric = metrics.find(({ metric_id: id }) => id === name);
          if (!metric) throw new NotFoundError(name);
          return metric;
        },
      }),
    ];
  }
}
