import { useQuery } from '@tanstack/react-query';
import { apiQuery } from '../api/client';
import type { Reply } from '../api/replies';
import { readsEverything, useIdentity, type Identity } from '../session/identity';
import { ACCOUNT, splitPair, UNGROUPED } from './view';

/** Part of the metrics file, which the API passes on as it was written. */
interface MetricConfig {
  readonly alt_name?: string;
  readonly groupby?: readonly string[];
  readonly metadata?: readonly string[];
  readonly extra_args?: { readonly resource_key?: string };
}

export interface Dimensions {
  /** The labels that the site's metrics declare. */
  readonly labels: readonly string[];
  /** Those of them that tell resources apart. */
  readonly resources: readonly string[];
  readonly nameOf: (key: string) => string;
  /** The next step of the way from scope to resource to single charges. */
  readonly below: (filter: readonly string[]) => string;
}

export function metricsQuery({ allowed }: Identity) {
  return apiQuery('v1/info/config', {}, { enabled: allowed.includes('info:get_config') });
}

/** `isKnown` is false while the metrics are being read. */
export function useDimensions(): Dimensions & { isKnown: boolean } {
  const identity = useIdentity();
  const config = useQuery(metricsQuery(identity));
  return { ...dimensionsOf(identity, config.data), isKnown: !config.isLoading };
}

export function dimensionsOf(identity: Identity, config?: Reply<'GET v1/info/config'>): Dimensions {
  const { scope_key } = identity;
  const written = (config?.metrics ?? {}) as Record<string, MetricConfig | MetricConfig[]>;
  const metrics = Object.entries(written).flatMap(([name, definitions]) =>
    [definitions].flat().map((metric) => {
      const keys = (metric.groupby ?? []).filter((key) => key !== scope_key);
      const resource =
        metric.extra_args?.resource_key ??
        keys.find((key) => /^(resource_)?id$/.test(key)) ??
        keys[0] ??
        'id';
      return {
        type: metric.alt_name ?? name,
        resource,
        labels: [resource, ...keys, ...(metric.metadata ?? [])],
      };
    }),
  );
  const names = new Map([
    [scope_key, 'Scope'],
    [ACCOUNT, 'Account'],
    ['type', 'Type'],
    [UNGROUPED, 'Single charges'],
  ]);
  return {
    labels: [...new Set(metrics.flatMap(({ labels }) => labels))].filter((label) => !names.has(label)).sort(),
    resources: [...new Set(metrics.length > 0 ? metrics.map(({ resource }) => resource) : ['id'])],
    nameOf: (key) => names.get(key) ?? key,
    below(filter) {
      const fixed = new Map(filter.map(splitPair));
      const inView = metrics.filter(({ type }) => type === (fixed.get('type') ?? type));
      const resources = [...new Set(inView.map(({ resource }) => resource))];
      if (resources.some((key) => fixed.has(key))) return UNGROUPED;
      if (readsEverything(identity) && !fixed.has(scope_key)) return scope_key;
      if (resources.length > 1 && !fixed.has('type')) return 'type';
      const [resource = 'id'] = resources;
      return fixed.has(resource) ? UNGROUPED : resource;
    },
  };
}
