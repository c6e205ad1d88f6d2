/** Where the value of a point's label comes from. */
export interface LabelSource {
  /** A fact that the collector works out, or a Kubernetes label of the billed object, its namespace or its node. */
  readonly from: 'fact' | 'object' | 'namespace' | 'node';
  /** The fact's name, or the label's in the series of kube-state-metrics. */
  readonly label: string;
}

const ALIASES = new Map([['storage_class', 'storageclass']]);

/** Takes a Kubernetes label as it is written there, or as kube-state-metrics spells it. */
export function sourceOf(name: string): LabelSource {
  const [, owner, key] = /^(?:(pod|namespace|node)_)?label_(.+)$/.exec(name) ?? [];
  if (key === undefined) return { from: 'fact', label: ALIASES.get(name) ?? name };
  const spelled = key
    .replace(/\W/g, '_')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase();
  return { from: owner === 'namespace' || owner === 'node' ? owner : 'object', label: `label_${spelled}` };
}

export function labelsFrom(sources: readonly LabelSource[], owner: LabelSource['from']): string[] {
  return sources.filter(({ from }) => from === owner).map(({ label }) => label);
}
