import type { PrometheusClient } from '@margay/prometheus';
import { ClusterView, type ViewTarget } from './cluster-view';

/** The metrics of a batch go through its time side by side, so only the latest views are asked for again. */
const VIEWS_KEPT = 4;

/** Lets the calls that read one batch at the same time share their views. None outlives those calls. */
export class SharedViews {
  private readonly batches = new WeakMap<object, { users: number; views: Map<string, ClusterView> }>();

  constructor(private readonly client: PrometheusClient) {}

  async during<T>(
    batch: object,
    work: (viewOf: (target: ViewTarget) => ClusterView) => Promise<T>,
  ): Promise<T> {
    const shared = this.batches.get(batch) ?? { users: 0, views: new Map<string, ClusterView>() };
    this.batches.set(batch, shared);
    const { views } = shared;
    shared.users++;
    try {
      return await work((target) => {
        const key = JSON.stringify([target.window, target.namespaces, target.filters]);
        const view = views.get(key) ?? new ClusterView(this.client, target);
        views.delete(key);
        views.set(key, view);
        if (views.size > VIEWS_KEPT) views.delete(views.keys().next().value!);
        return view;
      });
    } finally {
      if (--shared.users === 0) this.batches.delete(batch);
    }
  }
}
