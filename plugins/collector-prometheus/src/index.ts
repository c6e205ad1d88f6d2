import {
  checkPrometheusMetric,
  checkPrometheusOptions,
  directEndpoint,
  PROMETHEUS_EXTRA_ARGS,
  PROMETHEUS_OPTIONS,
  PrometheusCollector,
} from '@margay/prometheus';
import { defineCollector } from '@margay/sdk';

export default defineCollector({
  name: 'prometheus',
  description: 'Reads usage from Prometheus, or from a server with its query API.',
  sdk: '^1.0.0',
  options: PROMETHEUS_OPTIONS,
  checkOptions: checkPrometheusOptions,
  extraArgs: PROMETHEUS_EXTRA_ARGS,
  checkMetric: checkPrometheusMetric,
  create: (options, context) => new PrometheusCollector(directEndpoint(options), context),
});
