import type { Doubt } from '@margay/sdk';
import type { ClusterView } from './cluster/cluster-view';
import type { Ledger } from './ledger';
import type { KubernetesMetric, Layout } from './metrics';

/** One metric in one view: what a meter is given, and where it writes. */
export interface Reading {
  readonly view: ClusterView;
  readonly metric: KubernetesMetric;
  readonly layout: Layout;
  readonly periodLength: number;
  /** Those to bill. With an idle scope, the view holds all namespaces. */
  readonly scopeIds: ReadonlySet<string>;
  /** Only if it is among them. */
  readonly idleScope?: string;
  readonly ledger: Ledger;
  /** For each node, what it offers less what its pods take, which may be below zero. */
  readonly idle: Ledger;
  readonly doubt: (doubt: Doubt) => void;
}
