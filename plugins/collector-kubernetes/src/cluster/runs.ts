import type { ResultSeries } from '@margay/prometheus';
import type { Instant, Period } from '@margay/sdk';

export type Labels = Readonly<Record<string, string | undefined>>;

/** A time in which a series of kube-state-metrics kept one value. */
export interface Run extends Period {
  readonly value: number;
  readonly labels: Labels;
}

/** An object that is seen on both sides of a hole of up to this many seconds was there in between. */
export const LONGEST_HOLE = 600;
/** The series of one object come and go a little apart, so each still describes it this long before and after. */
const REACH = 300;
/** For a series of one sample: the scrape interval of kube-prometheus-stack. */
const USUAL_INTERVAL = 30;

/** How long the sample at `index` holds when no other follows: the typical time between those before it. */
export function holdOf(times: ArrayLike<number>, index: number, longest: number): number {
  const gaps: number[] = [];
  for (let at = index; at > 0 && gaps.length < 3; at--) {
    const gap = times[at]! - times[at - 1]!;
    if (gap > longest) break;
    gaps.push(gap);
  }
  return gaps.sort((one, other) => one - other)[(gaps.length - 1) >> 1] ?? USUAL_INTERVAL;
}

/** In whole seconds. A value of zero says that something is not so, and gives no run. */
export function runsOf({ labels, samples: all }: ResultSeries): Run[] {
  const samples = all.filter(([, value]) => value !== 'NaN');
  const times = samples.map(([time]) => time);
  const runs: Run[] = [];
  let first = 0;
  for (const [index, [time, text]] of samples.entries()) {
    const next = samples[index + 1];
    const isFollowed = next !== undefined && next[0] - time <= LONGEST_HOLE;
    if (isFollowed && next[1] === text) continue;
    const end = isFollowed ? next[0] : time + holdOf(times, index, LONGEST_HOLE);
    const value = Number(text);
    if (value > 0) runs.push({ begin: Math.round(times[first]!), end: Math.round(end), value, labels });
    first = index + 1;
  }
  return runs;
}

/** Closes the short holes between runs of one `uid`, such as a restart of kube-state-metrics leaves. */
export function bridged(runs: readonly Run[]): readonly Run[] {
  if (runs.length < 2) return runs;
  const result = runs.map((run) => ({ ...run })).sort((one, other) => one.begin - other.begin);
  const furthest = new Map<string | undefined, { end: Instant }>();
  for (const run of result) {
    const before = furthest.get(run.labels.uid);
    if (before && before.end < run.begin && run.begin - before.end < LONGEST_HOLE) before.end = run.begin;
    if (!before || before.end < run.end) furthest.set(run.labels.uid, run);
  }
  return result;
}

export function covering(runs: readonly Run[], time: number): Run[] {
  return runs.filter(({ begin, end }) => begin <= time && time < end);
}

/** The runs that describe an object at `time`: those that cover it, or else the last before or the first after. */
export function describing(all: readonly Run[], time: number, uid?: string): Run[] {
  const runs = all.filter(({ labels }) => !uid || (labels.uid ?? uid) === uid);
  const now = covering(runs, time);
  if (now.length > 0 || runs.length === 0) return now;
  const before = Math.max(...runs.map(({ end }) => (end <= time ? end : -Infinity)));
  if (time - before < REACH) return covering(runs, before - 1);
  const after = Math.min(...runs.map(({ begin }) => (begin > time ? begin : Infinity)));
  return after - time <= REACH ? covering(runs, after) : [];
}

/** Replicas may disagree for a moment. Taking the greatest makes the choice the same in every batch. */
export function labelOf(runs: readonly Run[], name: string): string {
  return runs.reduce(
    (greatest, { labels: { [name]: text = '' } }) => (text > greatest ? text : greatest),
    '',
  );
}

export function valueOf(runs: readonly Run[]): number {
  return runs.reduce((greatest, { value }) => Math.max(greatest, value), 0);
}

/**
 * Cuts a window wherever what `stateAt` makes of these runs changes, and leaves out the time for which it
 * gives nothing. States are plain data.
 */
export function spansOf<State>(
  window: Period,
  runs: readonly (readonly Run[])[],
  stateAt: (time: number) => State | undefined,
): (Period & { readonly state: State })[] {
  const cuts = new Set([window.end]);
  for (const { begin, end } of runs.flat()) {
    for (const time of [begin - REACH, begin, end, end + REACH])
      if (window.begin < time && time < window.end) cuts.add(time);
  }
  const spans: { begin: Instant; end: Instant; state: State }[] = [];
  let begin = window.begin;
  for (const end of [...cuts].sort((one, other) => one - other)) {
    const [state, last] = [stateAt((begin + end) / 2), spans.at(-1)];
    if (last?.end === begin && JSON.stringify(last.state) === JSON.stringify(state)) last.end = end;
    else if (state !== undefined) spans.push({ begin, end, state });
    begin = end;
  }
  return spans;
}
