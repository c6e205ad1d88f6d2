import type { ClusterView, States } from './cluster-view';
import { describing, labelOf, type Labels, type Run } from './runs';
import { SERIES } from './series';

interface Controller {
  readonly controller_kind: string;
  readonly controller: string;
}

/** Finds what a person made to get a pod: a Deployment and not its ReplicaSet, a CronJob and not its Job. */
export class Controllers {
  private constructor(
    private readonly view: ClusterView,
    private readonly ofPods: States,
    private readonly ofKinds: ReadonlyMap<string, States>,
  ) {}

  static async open(view: ClusterView): Promise<Controllers> {
    const ofKinds = new Map([
      ['ReplicaSet', await view.states(SERIES.replicaSetOwner)],
      ['Job', await view.states(SERIES.jobOwner)],
    ]);
    return new Controllers(view, await view.states(SERIES.podOwner), ofKinds);
  }

  /** What the controller of the pod with this `kube_pod_info` depends on. */
  runsFor(pod: Labels): (readonly Run[])[] {
    const own = this.ofPods.get(this.view.keyOf(pod, 'pod')) ?? [];
    const direct = [creatorOf(pod), ...own.map((run) => ownerIn([run]))];
    return [own, ...direct.map((each) => this.ownersOf(each, pod))];
  }

  at(pod: Labels, time: number): Partial<Controller> {
    const own = describing(this.ofPods.get(this.view.keyOf(pod, 'pod')) ?? [], time, pod.uid);
    const direct = ownerIn(own) ?? creatorOf(pod);
    return ownerIn(describing(this.ownersOf(direct, pod), time)) ?? direct ?? {};
  }

  private ownersOf(direct: Controller | undefined, pod: Labels): readonly Run[] {
    if (!direct) return [];
    return (
      this.ofKinds.get(direct.controller_kind)?.get(this.view.keyOf(pod, 'owner', direct.controller)) ?? []
    );
  }
}

function ownerIn(runs: readonly Run[]): Controller | undefined {
  const name = labelOf(runs, 'owner_name');
  return controllerOf(
    labelOf(
      runs.filter(({ labels }) => labels.owner_name === name),
      'owner_kind',
    ),
    name,
  );
}

function creatorOf(pod: Labels): Controller | undefined {
  return controllerOf(pod.created_by_kind, pod.created_by_name);
}

/** Older versions of kube-state-metrics write `<none>` where there is no owner. */
function controllerOf(controller_kind = '', controller = ''): Controller | undefined {
  return controller === '' || controller === '<none>' ? undefined : { controller_kind, controller };
}
