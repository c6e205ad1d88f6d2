import { deflateRawSync, inflateRawSync } from 'node:zlib';
import {
  DataFrame,
  DataPoint,
  parseJson,
  parseProvenance,
  provenanceText,
  Series,
  type Decimal,
  type LabelsInput,
} from '@margay/sdk';
import type { Effect, ScopeWrite } from './scope-write';

const FORMAT = 1;

type EncodedSeries = [key: string, unit: string, description: string | null];
/** Its places in the lists of series, twice of amounts, and of provenances if it has one. */
type EncodedPoint = [series: number, qty: number, price: number, provenance?: number];
/** Points are given by their places in the list, since most repeat from one period to the next. */
type EncodedFrame = [begin: number, end: number, usage: [type: string, points: number[]][]];

interface Payload {
  format: number;
  effect: Effect;
  series: EncodedSeries[];
  amounts: string[];
  /** Absent from the entries of the first release. */
  provenances?: string[];
  points: EncodedPoint[];
  frames: EncodedFrame[];
}

type Content = Pick<ScopeWrite, 'effect' | 'frames'>;

/** Gives each distinct object a place in `list`. */
function interner<T, Encoded>(list: Encoded[], encode: (value: T) => Encoded): (value: T) => number {
  const places = new Map<T, number>();
  return (value) => {
    let place = places.get(value);
    if (place === undefined) places.set(value, (place = list.push(encode(value)) - 1));
    return place;
  };
}

export function encodeWrite({ effect, frames }: Content): Buffer {
  const provenances: string[] = [];
  const payload: Payload = {
    format: FORMAT,
    effect,
    series: [],
    amounts: [],
    provenances,
    points: [],
    frames: [],
  };
  const seriesPlace = interner(payload.series, (s: Series): EncodedSeries => [
    s.key,
    s.unit,
    s.description ?? null,
  ]);
  const amountPlace = interner(payload.amounts, (amount: Decimal) => amount.toFixed());
  const provenancePlace = interner(provenances, provenanceText);
  const pointPlace = interner(
    payload.points,
    ({ series, qty, price, provenance }: DataPoint): EncodedPoint => {
      const places = [seriesPlace(series), amountPlace(qty), amountPlace(price)] as const;
      return provenance ? [...places, provenancePlace(provenance)] : [...places];
    },
  );
  for (const frame of frames) {
    const usage: EncodedFrame[2] = [];
    for (const [type, points] of frame.entries()) usage.push([type, Array.from(points, pointPlace)]);
    payload.frames.push([frame.period.begin, frame.period.end, usage]);
  }
  return deflateRawSync(JSON.stringify(payload), { level: 1 });
}

export function decodeWrite(bytes: Buffer): Content {
  const payload = JSON.parse(inflateRawSync(bytes).toString()) as Payload;
  if (payload.format !== FORMAT)
    throw new Error(`the journal has format ${payload.format}: use a newer release`);
  const series = payload.series.map(([key, unit, description]) => {
    const [groupby, metadata] = parseJson(key) as LabelsInput[];
    return new Series({ groupby, metadata, unit, description: description ?? undefined });
  });
  const provenances = (payload.provenances ?? []).map(parseProvenance);
  const points = payload.points.map(
    ([labels, qty, price, past = -1]) =>
      new DataPoint({
        series: series[labels]!,
        qty: payload.amounts[qty]!,
        price: payload.amounts[price],
        provenance: provenances[past],
      }),
  );
  const frames = payload.frames.map(
    ([begin, end, usage]) =>
      new DataFrame(
        { begin, end },
        usage.map(([type, places]) => [type, places.map((place) => points[place]!)]),
      ),
  );
  return { effect: payload.effect, frames };
}
