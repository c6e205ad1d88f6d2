import { isSelector } from '@margay/prometheus';
import { field, nearestName, type Metric, type Values } from '@margay/sdk';
import { sourceOf, type LabelSource } from './label-names';

export const EXTRA_ARGS = {
  basis: field.choice(['max', 'request', 'usage'], {
    default: 'max',
    description: 'For cpu and memory: bill the request, the use, or in each minute the greater of them.',
  }),
  resources: field.text({
    default: '.*gpu.*|nvidia_com_.*',
    minLength: 1,
    description: 'For gpu: a regular expression for the resources, as kube-state-metrics spells them.',
  }),
  filters: field.dictionary({
    default: {},
    description: 'Labels that every series must have, with their values, such as that of the cluster.',
  }),
  witness: field.text({
    description:
      'Series that are not zero while kube-state-metrics is scraped; empty for none. Default: kube_node_info.',
  }),
};

export type ExtraArgs = Values<typeof EXTRA_ARGS>;
export type KubernetesMetric = Metric<ExtraArgs>;

/** What a metric bills. */
export interface Kind {
  readonly object: 'pod' | 'persistentvolumeclaim' | 'service';
  /** Amounts are whole numbers: a series' value is multiplied by this. */
  readonly scale: number;
  /** The amount that makes one unit of the bill. */
  readonly unit: number;
  /** cAdvisor's series of a container's use. */
  readonly usage?: { readonly metric: string; readonly isCounter: boolean };
  /** The labels that it can have, besides the namespace, the cluster and those of Kubernetes objects. */
  readonly labels: readonly string[];
}

const GIB = 2 ** 30;
const POD_LABELS = ['pod', 'uid', 'container', 'node', 'controller', 'controller_kind'];

const KINDS: Readonly<Record<string, Kind>> = {
  cpu: {
    object: 'pod',
    scale: 1e9,
    unit: 1e9,
    usage: { metric: 'container_cpu_usage_seconds_total', isCounter: true },
    labels: POD_LABELS,
  },
  memory: {
    object: 'pod',
    scale: 1,
    unit: GIB,
    usage: { metric: 'container_memory_working_set_bytes', isCounter: false },
    labels: POD_LABELS,
  },
  gpu: { object: 'pod', scale: 1, unit: 1, labels: [...POD_LABELS, 'resource'] },
  volume: {
    object: 'persistentvolumeclaim',
    scale: 1,
    unit: GIB,
    labels: ['persistentvolumeclaim', 'storageclass'],
  },
  load_balancer: { object: 'service', scale: 1, unit: 1, labels: ['service'] },
};

export function kindOf({ name }: KubernetesMetric): Kind {
  return KINDS[name]!;
}

/** The series of use that the metric bills, if any. */
export function usageOf(metric: KubernetesMetric): Kind['usage'] {
  return metric.extraArgs.basis === 'request' ? undefined : kindOf(metric).usage;
}

/** The labels of a metric's points. The host adds the scope's. */
export interface Layout {
  readonly groupby: readonly string[];
  readonly metadata: readonly string[];
  /** For `groupby` and then `metadata`. */
  readonly sources: readonly LabelSource[];
}

/** Devices and storage classes have different prices, so their labels are there even if not asked for. */
export function layoutOf(metric: KubernetesMetric, scopeKey: string): Layout {
  const groupby = metric.groupby.filter((name) => name !== scopeKey);
  const metadata = [...metric.metadata];
  const lacks = (label: string): boolean =>
    kindOf(metric).labels.includes(label) &&
    ![...groupby, ...metadata].some((name) => sourceOf(name).label === label);
  if (lacks('resource')) groupby.push('resource');
  if (lacks('storageclass')) metadata.push('storageclass');
  return { groupby, metadata, sources: [...groupby, ...metadata].map(sourceOf) };
}

export function checkMetric(
  metric: KubernetesMetric,
  { scopeKey }: { readonly scopeKey: string },
): { faults: string[]; warnings?: string[] } {
  const { name, groupby, metadata, extraArgs } = metric;
  if (!Object.hasOwn(KINDS, name)) {
    const known = Object.keys(KINDS).join(', ');
    return {
      faults: [
        `the kubernetes collector has only ${known}; read other metrics with the prometheus collector`,
      ],
    };
  }
  const { labels, object, usage } = kindOf(metric);
  const plain = ['namespace', 'cluster', ...labels];
  const isKnown = ({ from, label }: LabelSource): boolean =>
    from === 'fact' ? plain.includes(label) : from !== 'node' || object === 'pod';
  const choices = [
    ...plain,
    'label_NAME',
    'namespace_label_NAME',
    ...(object === 'pod' ? ['node_label_NAME'] : []),
  ];
  const faults = [...groupby, ...metadata]
    .filter((label) => label !== scopeKey && !isKnown(sourceOf(label)))
    .map((label) => {
      const nearest = nearestName(label, plain);
      return `${name} has no label '${label}': ${nearest ? `did you mean '${nearest}'?` : `use ${choices.join(', ')}`}`;
    });
  if (scopeKey !== 'namespace' && isKnown(sourceOf(scopeKey))) {
    faults.push(
      `a scope is a namespace, so [collect] scope_key cannot be ${scopeKey}: join namespaces in an account`,
    );
  }
  if (!isSelector(extraArgs.witness ?? ''))
    faults.push('witness is not a selector such as kube_node_info{cluster="a"}');
  return {
    faults,
    warnings: !usage && extraArgs.basis === 'usage' ? [`basis has no effect on ${name}`] : [],
  };
}
