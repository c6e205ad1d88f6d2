import { CollectionModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, OPEN, rule } from '../policy/rule';
import { CollectorRoutes } from './collector.routes';
import { InfoRoutes } from './info.routes';

export const collection: Feature = {
  imports: [CollectionModule],
  routes: [CollectorRoutes, InfoRoutes],
  policies: [
    rule('collector:list_mappings', ADMIN, 'List which collector each mapped metric uses.'),
    rule('collector:get_mapping', ADMIN, 'Show the collector of one metric.'),
    rule('collector:manage_mapping', ADMIN, 'Map a metric to a collector, or remove the mapping.'),
    rule('collector:get_state', ADMIN, 'Show whether a collector is enabled.'),
    rule('collector:update_state', ADMIN, 'Enable or disable a collector.'),
    rule('info:get_config', OPEN, 'Read the metrics file.'),
    rule('info:list_metrics_info', OPEN, 'List the metrics.'),
    rule('info:get_metric_info', OPEN, 'Show one metric.'),
    rule('info:list_services_info', OPEN, 'Unused: info:list_metrics_info applies.'),
    rule('info:get_service_info', OPEN, 'Unused: info:get_metric_info applies.'),
  ],
};
