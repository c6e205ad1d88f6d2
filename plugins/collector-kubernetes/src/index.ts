import { checkPrometheusOptions, KUBERNETES_OPTIONS } from '@margay/prometheus';
import { defineCollector } from '@margay/sdk';
import { KubernetesCollector } from './kubernetes-collector';
import { checkMetric, EXTRA_ARGS } from './metrics';

export default defineCollector({
  name: 'kubernetes',
  description: "Reads a Kubernetes cluster's usage from the series of kube-state-metrics and cAdvisor.",
  sdk: '^1.0.0',
  options: KUBERNETES_OPTIONS,
  checkOptions: (options) => checkPrometheusOptions(options),
  extraArgs: EXTRA_ARGS,
  checkMetric,
  create: (options, context) => new KubernetesCollector(options, context),
});
