import { field, type Values } from '@margay/sdk';
import { PROMETHEUS_OPTIONS } from './endpoint';

/** The options that the collector and the fetcher of a Kubernetes cluster share. */
export const KUBERNETES_OPTIONS = {
  ...PROMETHEUS_OPTIONS,
  idle_scope: field.text({
    minLength: 1,
    description: 'The scope that is billed for what the nodes offer and no pod takes. Default: none.',
  }),
  cluster_label: field.text({
    default: 'cluster',
    minLength: 1,
    description: 'The label that tells the series of several clusters apart.',
  }),
};

export type KubernetesOptions = Values<typeof KUBERNETES_OPTIONS>;
