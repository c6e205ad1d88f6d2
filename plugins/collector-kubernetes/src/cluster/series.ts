import { literal } from '@margay/prometheus';
import type { StateSeries } from './cluster-view';
import type { KubernetesMetric } from '../metrics';

const OWNER_LABELS = ['owner_kind', 'owner_name'];
const ownerOf = (kind: string, object = kind): StateSeries => ({
  metric: `kube_${kind}_owner{owner_is_controller!="false"}`,
  object,
  labels: OWNER_LABELS,
});

/** The series of kube-state-metrics that Margay reads. */
export const SERIES = {
  placement: {
    metric: 'kube_pod_info{node!=""}',
    object: 'pod',
    labels: ['node', 'created_by_kind', 'created_by_name'],
  },
  // A pod holds its node's resources from when it is scheduled, also while it waits for an image.
  unfinished: {
    metric: 'kube_pod_status_phase{phase=~"Pending|Running|Unknown"}',
    object: 'pod',
    labels: ['phase'],
  },
  running: { metric: 'kube_pod_container_status_running', object: 'pod', labels: ['container'] },
  initContainers: {
    metric: 'kube_pod_init_container_info',
    object: 'pod',
    labels: ['container', 'restart_policy'],
  },
  initStarts: { metric: 'kube_pod_init_container_state_started', object: 'pod', labels: ['container'] },
  podOwner: ownerOf('pod'),
  replicaSetOwner: ownerOf('replicaset'),
  jobOwner: ownerOf('job', 'job_name'),
  claimSize: {
    metric: 'kube_persistentvolumeclaim_resource_requests_storage_bytes',
    object: 'persistentvolumeclaim',
  },
  claimInfo: {
    metric: 'kube_persistentvolumeclaim_info',
    object: 'persistentvolumeclaim',
    labels: ['storageclass'],
  },
  claimPending: {
    metric: 'kube_persistentvolumeclaim_status_phase{phase="Pending"}',
    object: 'persistentvolumeclaim',
  },
  loadBalancer: { metric: 'kube_service_spec_type{type="LoadBalancer"}', object: 'service' },
} satisfies Record<string, StateSeries>;

/** Those that hold an amount of the resource that a metric bills. */
export function resourceSeries({ name, extraArgs }: KubernetesMetric) {
  const resource = name === 'gpu' ? `resource=~${literal(extraArgs.resources)}` : `resource=${literal(name)}`;
  const ofContainers = { object: 'pod', labels: ['container', 'resource'] };
  return {
    requests: { metric: `kube_pod_container_resource_requests{${resource}}`, ...ofContainers },
    initRequests: { metric: `kube_pod_init_container_resource_requests{${resource}}`, ...ofContainers },
    allocatable: {
      metric: `kube_node_status_allocatable{${resource}}`,
      object: 'node',
      labels: ['resource'],
    },
  } satisfies Record<string, StateSeries>;
}
