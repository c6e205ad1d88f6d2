// A Kubernetes cluster as it really was. Times are seconds after the begin of billing, and memory is in GiB.

export type Labels = Readonly<Record<string, string>>;
export type Resource = 'cpu' | 'memory' | 'gpu';
export type Amounts = Readonly<Partial<Record<Resource, number>>>;

/** Amounts that each hold from their time until the next. */
export type Steps = readonly (readonly [since: number, amounts: Amounts])[];

export interface Life {
  readonly from: number;
  readonly to: number;
}

export interface Container {
  readonly name: string;
  readonly role?: 'init' | 'sidecar';
  readonly requests: Steps;
  readonly use: Steps;
  /** Each run has a cgroup of its own. Default: one, for as long as the pod runs. */
  readonly runs?: readonly Life[];
}

/** Its life is that of the object in the API. */
export interface Pod extends Life {
  readonly namespace: string;
  readonly name: string;
  readonly uid: string;
  readonly node: string;
  readonly scheduled: number;
  readonly started: number;
  readonly finished: number;
  readonly outcome?: 'Succeeded' | 'Failed';
  /** The direct owner, then that one's. */
  readonly owners?: readonly (readonly [kind: string, name: string])[];
  readonly labels?: Labels;
  /** Init containers in their order. */
  readonly containers: readonly Container[];
}

export interface Node extends Life {
  readonly name: string;
  readonly offers: Amounts;
  readonly labels: Labels;
}

export interface Claim extends Life {
  readonly namespace: string;
  readonly name: string;
  readonly storageclass: string;
  readonly bound: number;
  readonly sizes: readonly (readonly [since: number, gib: number])[];
}

export interface Service extends Life {
  readonly namespace: string;
  readonly name: string;
  readonly type: string;
}

export interface Cluster {
  /** One whose labels change is listed once for each set. */
  readonly namespaces: readonly (Life & { readonly name: string; readonly labels: Labels })[];
  readonly nodes: readonly Node[];
  readonly pods: readonly Pod[];
  readonly claims: readonly Claim[];
  readonly services: readonly Service[];
}

export const ALWAYS: Life = { from: -86_400, to: 100 * 86_400 };

export const isAlive = ({ from, to }: Life, time: number) => from <= time && time < to;
export const amountAt = (steps: Steps, resource: Resource, time: number) =>
  steps.findLast(([since]) => since <= time)?.[1][resource] ?? 0;
export const runsOf = (pod: Pod, { runs }: Container) => runs ?? [{ from: pod.started, to: pod.finished }];

export function container(
  name: string,
  requests: Amounts,
  use: Amounts,
  rest: Partial<Container> = {},
): Container {
  return { name, requests: [[ALWAYS.from, requests]], use: [[ALWAYS.from, use]], ...rest };
}

/** By default it runs for its whole life. */
export function pod(namespace: string, name: string, containers: Container[], rest: Partial<Pod> = {}): Pod {
  const { from = ALWAYS.from, to = ALWAYS.to, scheduled = from } = rest;
  const life = { from, to, scheduled, started: scheduled, finished: to };
  return { namespace, name, uid: `${name}-1`, node: 'steady', containers, ...life, ...rest };
}
