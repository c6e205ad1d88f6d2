import type { Period } from '@margay/sdk';
import { readUse, type PodUse } from './container-use';
import { Labeller } from '../cluster/labeller';
import type { Totals } from '../ledger';
import { kindOf, usageOf } from '../metrics';
import { chargesOf } from './pod-charges';
import type { Reading } from '../reading';
import { bridged, covering, spansOf, valueOf, type Labels } from '../cluster/runs';
import { resourceSeries, SERIES } from '../cluster/series';
import { readStays, type Stay } from './stays';
import { planUse } from './use-plan';

/** A start and a stop each leave up to a scrape unknown, so only more than this is missing use. */
const TOLERATED_SECONDS = 600;

/** Bills a resource that pods take from nodes, and what they leave of it. */
export class PodMeter {
  /** The spans in which a pod's use was sought and partly not found. */
  private readonly blind: { readonly stay: Stay; readonly span: Period; readonly known: number }[] = [];

  private constructor(
    private readonly reading: Reading,
    private readonly labeller: Labeller,
  ) {}

  static async read(reading: Reading): Promise<void> {
    const { view, metric, layout } = reading;
    const meter = new PodMeter(reading, await Labeller.open(view, 'pod', layout.sources));
    await meter.billStays(await readStays(view, metric, layout, meter.labeller));
    await meter.doubtBlindSpans();
    if (reading.idleScope !== undefined) await meter.offerNodes();
  }

  private async billStays(stays: readonly Stay[]): Promise<void> {
    const { view, metric, ledger } = this.reading;
    const usage = usageOf(metric);
    for (const { namespaces, span: slice, stays: own } of planUse(stays, view.window)) {
      const use = usage && (await readUse(view, usage, namespaces, slice));
      for (const stay of own) {
        const shared = { begin: Math.max(slice.begin, stay.begin), end: Math.min(slice.end, stay.end) };
        const curves = use?.get(stay.key);
        for (const [index, span] of ledger.partsOf(shared)) {
          this.bill(stay, index, span, curves);
          if (use) this.checkSight(stay, span, curves);
        }
      }
    }
  }

  private bill({ state }: Stay, index: number, span: Period, curves: PodUse | undefined): void {
    const { metric, ledger, scopeIds, idleScope } = this.reading;
    const { described, labels } = state;
    const use = curves && { resource: metric.name, scale: kindOf(metric).scale, curves };
    for (const { container, resource, total } of chargesOf(state, span, use)) {
      if (total === 0) continue;
      const add = (totals: Totals, amount: number): void =>
        void (totals[index] = (totals[index] ?? 0n) + BigInt(amount));
      if (scopeIds.has(labels.namespace!)) {
        add(
          ledger.totalsOf(labels.namespace!, {
            ...described,
            fact: { ...described.fact, container, resource },
          }),
          total,
        );
      }
      if (idleScope !== undefined) add(this.idleOf(labels, described.node, resource), -total);
    }
  }

  private async offerNodes(): Promise<void> {
    const { view, metric, idle } = this.reading;
    for (const all of (await view.states(resourceSeries(metric).allocatable)).values()) {
      // The series' own namespace is that of kube-state-metrics.
      const node = { ...view.clusterLabelOf(all[0]!.labels), node: all[0]!.labels.node };
      for (const resource of new Set(all.map(({ labels }) => labels.resource!))) {
        const runs = bridged(all.filter(({ labels }) => labels.resource === resource));
        const stateAt = (time: number) => ({
          amount: Math.round(valueOf(covering(runs, time)) * kindOf(metric).scale),
          labels: this.labeller.describe(node, time, {}).node,
        });
        for (const span of spansOf(view.window, [runs, ...this.labeller.runsFor(node)], stateAt))
          idle.addSteady(this.idleOf(node, span.state.labels, resource), span, span.state.amount);
      }
    }
  }

  private idleOf(series: Labels, nodeLabels: Labels | undefined, resource: string): Totals {
    const { view, idle, idleScope } = this.reading;
    const fact = { cluster: view.clusterOf(series), namespace: idleScope, node: series.node, resource };
    return idle.totalsOf(idleScope!, { fact, node: nodeLabels }, view.keyOf(series, 'node'));
  }

  private checkSight(stay: Stay, span: Period, curves: PodUse | undefined): void {
    let known = 0;
    for (const curve of curves?.values() ?? [])
      known = Math.max(known, curve.knownSeconds(span.begin, span.end));
    if (isMissing(span.end - span.begin, known, this.reading.periodLength))
      this.blind.push({ stay, span, known });
  }

  /** A pod that waits for an image, or crashes again and again, rightly has no use. */
  private async doubtBlindSpans(): Promise<void> {
    if (this.blind.length === 0) return;
    const { view, metric, doubt, scopeIds, idleScope, periodLength } = this.reading;
    const [running, phases] = [await view.states(SERIES.running), await view.states(SERIES.unfinished)];
    const source = usageOf(metric)!.metric;
    for (const { stay, span, known } of this.blind) {
      const runs =
        running.size > 0
          ? (running.get(stay.key) ?? [])
          : (phases.get(stay.key) ?? []).filter(({ labels }) => labels.phase === 'Running');
      const ran = spansOf(span, [runs], (time) => covering(runs, time).length > 0 || undefined);
      if (
        !isMissing(
          ran.reduce((sum, { begin, end }) => sum + end - begin, 0),
          known,
          periodLength,
        )
      )
        continue;
      const { namespace, node } = stay.state.labels;
      doubt({
        code: 'use-unknown',
        subject: source,
        message: `Containers were running, but Prometheus has no ${source} for them, so their use is not billed.`,
        advice: `Check that the kubelet's cAdvisor is scraped, for example on the node ${node}. To bill requests alone, set basis: request.`,
        scopeIds: [namespace!, idleScope!].filter((id) => scopeIds.has(id)),
        window: span,
      });
    }
  }
}

function isMissing(seconds: number, known: number, periodLength: number): boolean {
  return seconds - known > TOLERATED_SECONDS || (known === 0 && seconds === periodLength);
}
