import { useApi } from '../api/client';
import { useAllowed, useIdentity, useReadsEverything } from '../session/identity';
import { withParameters } from '../session/location';
import { spanQuery, type Span } from '../values/time';

/** The grouping under which charges are listed one by one. */
export const UNGROUPED = '*';

export const ACCOUNT = 'billing_account';

/** What the Costs page shows. All of it stands in the address. */
export interface View {
  readonly span: Span;
  readonly filter: readonly string[];
  readonly groupby: string;
  /** A second grouping, for the table. */
  readonly thenby?: string;
}

export function splitPair(pair: string): [key: string, value: string] {
  const colon = pair.indexOf(':');
  return [pair.slice(0, colon), pair.slice(colon + 1)];
}

/** The API divides a filter at its first colon, and has no way to ask for a label's absence. */
export function pairOf(key: string, value: string | null): string | undefined {
  return value === null || key === '' || key.includes(':') ? undefined : `${key}:${value}`;
}

/** The address of another view, from its first page. */
export function hrefOf(view: View): string {
  const { span, filter, groupby, thenby } = view;
  return withParameters({
    ...spanQuery(span),
    groupby,
    thenby,
    filter,
    search: undefined,
    offset: undefined,
    charge: undefined,
    label: undefined,
  });
}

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
  /** False while the metrics are being read. */
  readonly isKnown: boolean;
  readonly nameOf: (key: string) => string;
  /** The next step of the way from scope to resource to single charges. */
  readonly below: (filter: readonly string[]) => string;
}

export function useDimensions(): Dimensions {
  const { scope_key } = useIdentity();
  const seesScopes = useReadsEverything();
  const config = useApi('v1/info/config', {}, { enabled: useAllowed('info:get_config') });
  const written = (config.data?.metrics ?? {}) as Record<string, MetricConfig | MetricConfig[]>;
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
    isKnown: !config.isLoading,
    nameOf: (key) => names.get(key) ?? key,
    below(filter) {
      const fixed = new Map(filter.map(splitPair));
      const inView = metrics.filter(({ type }) => type === (fixed.get('type') ?? type));
      const resources = [...new Set(inView.map(({ resource }) => resource))];
      if (resources.some((key) => fixed.has(key))) return UNGROUPED;
      if (seesScopes && !fixed.has(scope_key)) return scope_key;
      if (resources.length > 1 && !fixed.has('type')) return 'type';
      const [resource = 'id'] = resources;
      return fixed.has(resource) ? UNGROUPED : resource;
    },
  };
}
