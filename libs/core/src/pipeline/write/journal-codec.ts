import { deflateRawSync, inflateRawSync } from 'node:zlib';
import {
  DataFrame,
  DataPoint,
  fromColumns,
  parseJson,
  parseProvenance,
  provenanceText,
  Series,
  type Decimal,
  type LabelsInput,
} from '@margay/sdk';
import type { Effect, ScopeWrite } from './scope-write';

/** Frames are still written in format 1, which has no columns. */
const [FRAMES_FORMAT, COLUMNS_FORMAT] = [1, 2];

type EncodedSeries = [key: string, unit: string, description: string | null];
/** Its places in the lists of series, twice of amounts, and of provenances if it has one. */
type EncodedPoint = [series: number, qty: number, price: number, provenance?: number];
/** Points are given by their places in the list, since most repeat from one period to the next. */
type EncodedFrame = [begin: number, end: number, usage: [type: string, points: number[]][]];
type EncodedRun = [
  begin: number,
  seconds: number,
  count: number,
  qty: string,
  price: string,
  provenance: number,
];
type EncodedColumn = [type: string, series: EncodedSeries, rank: number, runs: EncodedRun[]];

interface Payload {
  format: number;
  effect: Effect;
  series: EncodedSeries[];
  amounts: string[];
  /** Absent from the entries of the first release. */
  provenances?: string[];
  points: EncodedPoint[];
  frames: EncodedFrame[];
  columns?: EncodedColumn[];
}

type Content = Pick<ScopeWrite, 'effect' | 'frames' | 'columns'>;

/** Gives each distinct object a place in `list`. */
function interner<T, Encoded>(list: Encoded[], encode: (value: T) => Encoded): (value: T) => number {
  const places = new Map<T, number>();
  return (value) => {
    let place = places.get(value);
    if (place === undefined) places.set(value, (place = list.push(encode(value)) - 1));
    return place;
  };
}

export function encodeWrite(write: Content): Buffer {
  const { effect, columns } = write;
  const provenances: string[] = [];
  const payload: Payload = {
    format: columns ? COLUMNS_FORMAT : FRAMES_FORMAT,
    effect,
    series: [],
    amounts: [],
    provenances,
    points: [],
    frames: [],
  };
  const seriesPlace = interner(payload.series, encodeSeries);
  const amountPlace = interner(payload.amounts, (amount: Decimal) => amount.toFixed());
  const provenancePlace = interner(provenances, provenanceText);
  const pointPlace = interner(
    payload.points,
    ({ series, qty, price, provenance }: DataPoint): EncodedPoint => {
      const places = [seriesPlace(series), amountPlace(qty), amountPlace(price)] as const;
      return provenance ? [...places, provenancePlace(provenance)] : [...places];
    },
  );
  payload.columns = columns?.map(({ type, series, rank, runs }) => [
    type,
    encodeSeries(series),
    rank,
    runs.map(({ begin, seconds, count, qty, price, provenance }) => [
      begin,
      seconds,
      count,
      qty,
      price,
      provenance ? provenancePlace(provenance) : -1,
    ]),
  ]);
  for (const frame of columns ? [] : write.frames) {
    const usage: EncodedFrame[2] = [];
    for (const [type, points] of frame.entries()) usage.push([type, Array.from(points, pointPlace)]);
    payload.frames.push([frame.period.begin, frame.period.end, usage]);
  }
  return deflateRawSync(JSON.stringify(payload), { level: 1 });
}

/** Always as frames. */
export function decodeWrite(bytes: Buffer): Content {
  const payload = JSON.parse(inflateRawSync(bytes).toString()) as Payload;
  if (payload.format > COLUMNS_FORMAT)
    throw new Error(`the journal has format ${payload.format}: use a newer release`);
  const series = payload.series.map(decodeSeries);
  const provenances = (payload.provenances ?? []).map(parseProvenance);
  if (payload.columns) {
    const columns = payload.columns.map(([type, labels, rank, runs]) => ({
      scopeId: null,
      type,
      series: decodeSeries(labels),
      rank,
      runs: runs.map(([begin, seconds, count, qty, price, past]) => ({
        begin,
        seconds,
        count,
        qty,
        price,
        provenance: provenances[past],
      })),
    }));
    return { effect: payload.effect, frames: fromColumns(columns).map(({ frame }) => frame) };
  }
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

function encodeSeries({ key, unit, description }: Series): EncodedSeries {
  return [key, unit, description ?? null];
}

function decodeSeries([key, unit, description]: EncodedSeries): Series {
  const [groupby, metadata] = parseJson(key) as LabelsInput[];
  return new Series({ groupby, metadata, unit, description: description ?? undefined });
}
