// The bill of a cluster, worked out second by second from what really happened.
import {
  amountAt,
  isAlive,
  runsOf,
  type Cluster,
  type Container,
  type Life,
  type Pod,
  type Resource,
} from './cluster';

export type Basis = 'max' | 'request' | 'usage';

/** A mean over some time, and how far a bill may be from it. */
export interface Expected {
  readonly mean: number;
  readonly tolerance: number;
}

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const secondsOf = ({ from, to }: Life) => Array.from({ length: to - from }, (_, second) => from + second);

/** `changes` are the times of starts and stops. Each may be seen a scrape early or late, at the level `peak`. */
function expected(
  total: number,
  span: Life,
  changes: readonly number[],
  peak: number,
  interval: number,
): Expected {
  const near = new Set(changes.filter((time) => span.from - interval < time && time < span.to + interval));
  const length = span.to - span.from;
  return { mean: total / length, tolerance: (near.size * interval * peak) / length + 1e-6 };
}

export function podMean(pod: Pod, resource: Resource, basis: Basis, span: Life, interval: number): Expected {
  const requested = (container: Container, time: number) =>
    basis === 'usage' ? 0 : amountAt(container.requests, resource, time);
  const used = (container: Container, time: number) =>
    basis !== 'request' && runsOf(pod, container).some((run) => isAlive(run, time))
      ? amountAt(container.use, resource, time)
      : 0;
  let [total, peak] = [0, 0];
  for (let from = span.from - 60; from < span.to + 60; from += 60) {
    const seconds = secondsOf({ from, to: from + 60 }).filter(
      (time) => pod.scheduled <= time && time < pod.finished,
    );
    let [lasting, sidecars, starting] = [0, 0, 0];
    for (const container of pod.containers) {
      const request = sum(seconds.map((time) => requested(container, time)));
      const taken = Math.max(request, sum(seconds.map((time) => used(container, time))));
      if (container.role === 'init') starting = Math.max(starting, taken + sidecars);
      else lasting += taken;
      if (container.role === 'sidecar') sidecars += request;
    }
    const minute = basis === 'usage' ? lasting + starting : Math.max(lasting, starting);
    if (isAlive(span, from)) total += minute;
    const levelAt = (time: number) => sum(pod.containers.map((container) => used(container, time)));
    peak = Math.max(peak, minute / (seconds.length || 1), ...seconds.map(levelAt));
  }
  const changes = pod.containers.flatMap((container) => [
    ...[...container.use, ...container.requests].map(([since]) => since),
    ...runsOf(pod, container).flatMap(({ from, to }) => [from, to]),
  ]);
  return expected(total, span, [pod.scheduled, pod.finished, ...changes], peak, interval);
}

export function claimMean(claim: Cluster['claims'][number], span: Life, interval: number): Expected {
  const held = secondsOf(span).filter((time) => isAlive({ from: claim.bound, to: claim.to }, time));
  const total = sum(held.map((time) => claim.sizes.findLast(([since]) => since <= time)![1]));
  const changes = [claim.bound, claim.to, ...claim.sizes.map(([since]) => since)];
  return expected(total, span, changes, Math.max(...claim.sizes.map(([, size]) => size)), interval);
}

/** Of something that holds `amount` for its whole life. */
export function steadyMean(life: Life, amount: number, span: Life, interval: number): Expected {
  const seconds = Math.max(0, Math.min(life.to, span.to) - Math.max(life.from, span.from));
  return expected(amount * seconds, span, [life.from, life.to], amount, interval);
}
