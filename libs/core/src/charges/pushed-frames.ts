import {
  DataFrame,
  DataPoint,
  formatTime,
  InvalidInputError,
  isStorableText,
  messageOf,
  provenanceOf,
  roundAmount,
  scopeOf,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';

const MAX_NAME_LENGTH = 255;

interface Bucket {
  readonly scopeId: string | null;
  readonly period: Period;
  readonly usage: Map<string, DataPoint[]>;
}

/**
 * Makes frames from outside fit to be appended: amounts rounded, and one frame for each scope and
 * period. A point without a provenance is marked as pushed.
 */
export function toScopedFrames(frames: readonly DataFrame[], scopeKey: string): ScopedFrame[] {
  const buckets = new Map<string, Bucket>();
  for (const [frameIndex, frame] of frames.entries()) {
    const { period } = frame;
    for (const [type, points] of frame.entries()) {
      for (const [index, given] of points.entries()) {
        const scopeId = scopeOf(given.series, scopeKey);
        const point = storable(
          given,
          type,
          scopeId,
          () => `dataframes[${frameIndex}].usage.${type}[${index}]`,
        );
        const id = JSON.stringify([scopeId, period.begin, period.end]);
        let bucket = buckets.get(id);
        if (!bucket) buckets.set(id, (bucket = { scopeId, period, usage: new Map() }));
        let list = bucket.usage.get(type);
        if (!list) bucket.usage.set(type, (list = []));
        list.push(point);
      }
    }
  }
  if (new Set(frames.map(({ period }) => period.end - period.begin)).size > 1)
    refuseClashes(buckets.values());
  return [...buckets.values()].map(({ scopeId, period, usage }) => ({
    scopeId,
    frame: new DataFrame(period, usage),
  }));
}

/** The point as it is stored. `path` says in a refusal where it stood. */
export function storable(
  point: DataPoint,
  type: string,
  scopeId: string | null,
  path: () => string,
): DataPoint {
  try {
    if (type.length > MAX_NAME_LENGTH || (scopeId ?? '').length > MAX_NAME_LENGTH) {
      throw new InvalidInputError(`a type or scope id has at most ${MAX_NAME_LENGTH} characters`);
    }
    const texts = [
      type,
      point.unit,
      ...Object.entries(point.groupby).flat(),
      ...Object.entries(point.metadata).flat(),
    ];
    if (texts.some((text) => typeof text === 'string' && !isStorableText(text))) {
      throw new InvalidInputError('text must be valid Unicode with no NUL character');
    }
    const price = roundAmount(point.price);
    return new DataPoint({
      series: point.series,
      qty: roundAmount(point.qty),
      price,
      provenance: point.provenance ?? provenanceOf('pushed', price.isZero() ? 'unjudged' : 'given'),
    });
  } catch (cause) {
    throw new InvalidInputError(`${messageOf(cause)} (path: '${path()}')`, { cause });
  }
}

/** A store knows a point by the begin of its period, so of two that differ only in the end, one would be lost. */
function refuseClashes(buckets: Iterable<Bucket>): void {
  const ends = new Map<string, number>();
  for (const { period, usage } of buckets) {
    for (const [type, points] of usage) {
      for (const { series } of points) {
        const id = JSON.stringify([period.begin, type, series.key]);
        if ((ends.get(id) ?? period.end) !== period.end) {
          throw new InvalidInputError(
            `Two '${type}' points have the same labels and begin at ${formatTime(period.begin)}, but end at different times.`,
          );
        }
        ends.set(id, period.end);
      }
    }
  }
}
