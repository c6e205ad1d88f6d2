import {
  DataFrame,
  DataPoint,
  provenanceOf,
  type Origin,
  type Original,
  type Provenance,
  type Series,
} from '@margay/sdk';
import { compareText } from '../common/text-order';

// How the points that rating modules were given are kept in the points that they gave, and got back.

export type TypedPoint = readonly [type: string, point: DataPoint];

export function originOf({ provenance }: DataPoint): Origin {
  return provenance?.origin ?? 'collected';
}

/** Whether it was pushed, and no module has seen it. */
export function isUnrated([, { provenance }]: TypedPoint): boolean {
  return provenance?.origin === 'pushed' && ['given', 'unjudged'].includes(provenance.pricing);
}

export function frameOf({ period }: Pick<DataFrame, 'period'>, points: readonly TypedPoint[]): DataFrame {
  return new DataFrame(
    period,
    points.map(([type, point]) => [type, [point]]),
  );
}

export function withProvenance({ series, qty, price }: DataPoint, provenance: Provenance): DataPoint {
  return new DataPoint({ series, qty, price, provenance });
}

/** What tells a point from the others of its scope and begin, but for its rank. */
export function identityOf([type, { series }]: TypedPoint): string {
  return `${series.key}${type}`;
}

/** What the modules were given in the place of a stored point, without prices. */
export function originalsOf([type, { series, qty, provenance }]: TypedPoint): TypedPoint[] {
  const before = provenance?.before ?? [{ origin: provenance?.origin ?? 'collected', qty }];
  return before.map((was) => [
    was.type ?? type,
    new DataPoint({
      series: was.series ?? series,
      qty: was.qty,
      provenance: provenanceOf(was.origin, 'unjudged'),
    }),
  ]);
}

/**
 * Gives each point of `rated` its origin, and what it was in `given` if that differs. Also gives the
 * points of `given` that have no successor. Any pairing restores `given`; this one keeps the record short.
 */
export function pair(given: DataFrame, rated: DataFrame): { frame: DataFrame; removed: TypedPoint[] } {
  const outputs = [...rated.iterPoints()];
  const sources = new Array<TypedPoint | undefined>(outputs.length);
  let removed: TypedPoint[] = [...given.iterPoints()];
  for (const keyOf of LIKENESSES) {
    if (removed.length === 0) break;
    const waiting = new Map<string, TypedPoint[]>();
    for (const input of removed.toReversed())
      if (!waiting.get(keyOf(input))?.push(input)) waiting.set(keyOf(input), [input]);
    outputs.forEach((output, index) => (sources[index] ??= waiting.get(keyOf(output))?.pop()));
    const taken = new Set(sources);
    removed = removed.filter((input) => !taken.has(input));
  }
  const allPushed =
    given.size > 0 && [...given.iterPoints()].every(([, point]) => originOf(point) === 'pushed');
  const points = outputs.map((output, index): TypedPoint => {
    const source = sources[index];
    const before = source ? [relativeTo(output, source)] : [];
    const origin = source ? originOf(source[1]) : allPushed ? 'pushed' : 'collected';
    const same = before.some(
      ({ type, series, qty }) => type === undefined && !series && qty.eq(output[1].qty),
    );
    return [output[0], withProvenance(output[1], provenanceOf(origin, 'covered', same ? undefined : before))];
  });
  return { frame: frameOf(rated, points), removed };
}

const LIKENESSES: readonly ((point: TypedPoint) => string)[] = [identityOf, ([type]) => type, () => ''];

/**
 * Spreads points that are not stored over those that are, so that the period can be rated again in
 * full. With none left to hold them they are lost, except that a pushed point then stays, at zero.
 */
export function carry(frame: DataFrame, removed: readonly TypedPoint[]): DataFrame {
  if (removed.length === 0) return frame;
  if (frame.size === 0) {
    const isPushed = ([, point]: TypedPoint) => originOf(point) === 'pushed';
    const pushed = removed.filter(isPushed);
    const others = removed.filter((point) => !isPushed(point));
    return pushed.length === 0 ? frame : carry(frameOf(frame, pushed), others);
  }
  const carriers = [...frame.iterPoints()].map((carrier, index): TypedPoint => {
    const [type, point] = carrier;
    const share: TypedPoint[] = [];
    for (let at = index; at < removed.length; at += frame.size) share.push(removed[at]!);
    if (share.length === 0) return carrier;
    const { origin, pricing, before = [{ origin, qty: point.qty }] } = point.provenance!;
    const all = [...before, ...share.map((other) => relativeTo(carrier, other))];
    return [type, withProvenance(point, provenanceOf(origin, pricing, all))];
  });
  return frameOf(frame, carriers);
}

function relativeTo([storedType, stored]: TypedPoint, [type, point]: TypedPoint): Original {
  return {
    origin: originOf(point),
    qty: point.qty,
    type: type === storedType ? undefined : type,
    series: isSameSeries(point.series, stored.series) ? undefined : point.series,
  };
}

function isSameSeries(a: Series, b: Series): boolean {
  return a === b || (a.key === b.key && a.unit === b.unit && a.description === b.description);
}

/** One order whatever the source or the store, for modules that price a point by its place. */
export function inFixedOrder(frame: DataFrame): DataFrame {
  const byLabels = (a: DataPoint, b: DataPoint) =>
    compareText(a.series.key, b.series.key) || a.qty.comparedTo(b.qty);
  const usage = [...frame.entries()].map(([type, points]) => [type, points.toSorted(byLabels)] as const);
  return new DataFrame(
    frame.period,
    usage.sort(([a], [b]) => compareText(a, b)),
  );
}
