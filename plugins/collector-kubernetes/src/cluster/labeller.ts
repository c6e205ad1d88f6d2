import type { ClusterView, States } from './cluster-view';
import { labelsFrom, type LabelSource } from '../label-names';
import { describing, labelOf, type Labels, type Run } from './runs';

/** The values of a point's labels, by their source. */
export type Described = Readonly<Partial<Record<LabelSource['from'], Labels>>>;

type Owner = Exclude<LabelSource['from'], 'fact'>;

const OWNERS = ['object', 'namespace', 'node'] as const;

/** The kind of object whose Kubernetes labels these are. */
export function objectOf(owner: Owner, billed: string): string {
  return owner === 'object' ? billed : owner;
}

/** Looks up the Kubernetes labels that a metric asks for. It reads no series for the others. */
export class Labeller {
  private constructor(
    private readonly view: ClusterView,
    private readonly parts: readonly { owner: Owner; object: string; labels: string[]; states: States }[],
  ) {}

  static async open(view: ClusterView, billed: string, sources: readonly LabelSource[]): Promise<Labeller> {
    const parts = [];
    for (const owner of OWNERS) {
      const [object, labels] = [objectOf(owner, billed), labelsFrom(sources, owner)];
      if (labels.length === 0) continue;
      parts.push({
        owner,
        object,
        labels,
        states: await view.states({ metric: `kube_${object}_labels`, object, labels }),
      });
    }
    return new Labeller(view, parts);
  }

  /** What the labels of the object of this series depend on. */
  runsFor(series: Labels): (readonly Run[])[] {
    return this.parts.map(({ object, states }) => states.get(this.view.keyOf(series, object)) ?? []);
  }

  describe(series: Labels, time: number, facts: Labels): Described {
    const fact = { cluster: this.view.clusterOf(series), namespace: series.namespace, ...facts };
    const described: Partial<Record<LabelSource['from'], Labels>> = { fact };
    for (const [index, all] of this.runsFor(series).entries()) {
      const { owner, labels } = this.parts[index]!;
      const runs = describing(all, time, owner === 'object' ? series.uid : undefined);
      described[owner] = Object.fromEntries(labels.map((name) => [name, labelOf(runs, name)]));
    }
    return described;
  }
}
