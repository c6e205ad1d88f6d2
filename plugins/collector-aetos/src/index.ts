import { checkKeystoneOptions } from '@margay/keystone';
import { checkPrometheusMetric, PROMETHEUS_EXTRA_ARGS } from '@margay/prometheus';
import { defineCollector } from '@margay/sdk';
import { AetosCollector } from './aetos-collector';
import { OPTIONS } from './options';

export default defineCollector({
  name: 'aetos',
  description: 'Reads usage from Aetos, which is Prometheus behind Keystone.',
  sdk: '^1.0.0',
  options: OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: checkKeystoneOptions,
  extraArgs: PROMETHEUS_EXTRA_ARGS,
  checkMetric: checkPrometheusMetric,
  create: (options, context) => new AetosCollector(options, context),
});
