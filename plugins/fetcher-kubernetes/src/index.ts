import { checkPrometheusOptions, KUBERNETES_OPTIONS } from '@margay/prometheus';
import { defineFetcher, field } from '@margay/sdk';
import { KubernetesFetcher } from './kubernetes-fetcher';

export default defineFetcher({
  name: 'kubernetes',
  description: 'Bills every namespace that kube-state-metrics has seen, with its labels as attributes.',
  sdk: '^1.0.0',
  options: {
    options_section: field.text({
      default: 'collector_kubernetes',
      description: 'Section in which unset options are looked up.',
    }),
    ...KUBERNETES_OPTIONS,
  },
  optionsFrom: 'options_section',
  checkOptions: (options) => checkPrometheusOptions(options),
  create: (options) => new KubernetesFetcher(options),
});
