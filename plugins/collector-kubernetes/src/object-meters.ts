import { Labeller } from './cluster/labeller';
import type { Reading } from './reading';
import {
  bridged,
  covering,
  describing,
  labelOf,
  spansOf,
  valueOf,
  type Labels,
  type Run,
} from './cluster/runs';
import { SERIES } from './cluster/series';
import type { StateSeries } from './cluster/cluster-view';

/** A claim that waits for a volume has none, and costs nothing. */
export function readVolumes(reading: Reading): Promise<void> {
  return readObjects(
    reading,
    SERIES.claimSize,
    [SERIES.claimInfo, SERIES.claimPending],
    ([info, pending], time) =>
      covering(pending!, time).length > 0
        ? undefined
        : { storageclass: labelOf(describing(info!, time), 'storageclass') },
  );
}

export function readLoadBalancers(reading: Reading): Promise<void> {
  return readObjects(reading, SERIES.loadBalancer, [], () => ({}));
}

/** Bills the value of `series`, wherever `factsAt` makes labels of the object's runs in the `others`. */
async function readObjects(
  { view, layout, ledger }: Reading,
  series: StateSeries,
  others: readonly StateSeries[],
  factsAt: (others: readonly (readonly Run[])[], time: number) => Labels | undefined,
): Promise<void> {
  const objects = await view.states(series);
  if (objects.size === 0) return;
  const labeller = await Labeller.open(view, series.object, layout.sources);
  const states = await Promise.all(others.map((each) => view.states(each)));
  for (const [key, seen] of objects) {
    const runs = bridged(seen);
    const labels: Labels = { ...runs[0]!.labels, uid: undefined };
    const own = states.map((each) => each.get(key) ?? []);
    const stateAt = (time: number) => {
      const [amount, facts] = [Math.round(valueOf(covering(runs, time))), factsAt(own, time)];
      if (amount === 0 || !facts) return undefined;
      return {
        amount,
        described: labeller.describe(labels, time, { ...facts, [series.object]: labels[series.object] }),
      };
    };
    for (const span of spansOf(view.window, [runs, ...own, ...labeller.runsFor(labels)], stateAt))
      ledger.addSteady(ledger.totalsOf(labels.namespace!, span.state.described), span, span.state.amount);
  }
}
