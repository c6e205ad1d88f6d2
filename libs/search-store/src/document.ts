import {
  DataPoint,
  isRecord,
  parseJson,
  parseProvenance,
  parseTime,
  provenanceText,
  roundAmount,
  scopeOf,
  Series,
  stringifyJson,
  toDecimal,
  type DecimalInput,
  type Instant,
  type Labels,
  type PlacedPoint,
} from '@margay/sdk';
import { digest, indexLabels, searchableLabels } from './label-index';
import { limbMembers } from './limbs';
import { FORMAT } from './mapping';

/** `margay.point`, from which a point is read back. As text, it is safe from the server's JSON parser. */
export interface StoredPoint {
  readonly begin: string;
  readonly end: string;
  readonly qty: string;
  readonly price: string;
  /** A {@link StoredSeries} as JSON. */
  readonly series: string;
  readonly provenance?: string;
}

type Entries = [name: string, value: unknown][];
type StoredSeries = [
  scopeId: string | null,
  type: string,
  unit: string,
  description: string | null,
  groupby: Entries,
  metadata: Entries,
];

export function scopeTerm(scopeId: string | null): string {
  return digest(JSON.stringify(scopeId));
}

export function frameTerm(scope: string, begin: Instant): string {
  return `${scope}.${begin}`;
}

/** Wraps `compute` so that it runs once for each series, as long as that keeps its scope and type. */
export function perSeries<T>(compute: (placed: PlacedPoint) => T): (placed: PlacedPoint) => T {
  const known = new WeakMap<Series, { scopeId: string | null; type: string; value: T }>();
  return (placed) => {
    const { scopeId, type, point } = placed;
    const entry = known.get(point.series);
    if (entry?.scopeId === scopeId && entry.type === type) return entry.value;
    const value = compute(placed);
    known.set(point.series, { scopeId, type, value });
    return value;
  };
}

const seriesId = perSeries(({ scopeId, type, point }) => {
  return scopeTerm(scopeId).slice(0, 8) + digest(JSON.stringify([scopeId, type, point.series.key]));
});

/** Hands out the ids of points. Within a period they sort by scope, then series, then rank. */
export class IdSequence {
  private readonly ranks = new Map<string, number>();

  /** Each further point of the same identity gets the next rank. */
  next(placed: PlacedPoint): string {
    const identity = `${seriesId(placed)}.${placed.period.begin}`;
    const rank = this.ranks.get(identity) ?? 0;
    this.ranks.set(identity, rank + 1);
    return `${identity}.${String(rank).padStart(7, '0')}`;
  }
}

const seriesFields = perSeries(({ scopeId, type, point: { series } }) => {
  const { unit, description = null, groupby, metadata } = series;
  const stored: StoredSeries = [
    scopeId,
    type,
    unit,
    description,
    Object.entries(groupby),
    Object.entries(metadata),
  ];
  const scope = scopeTerm(scopeId);
  const indexed = { format: FORMAT, scope, ...indexLabels(searchableLabels(type, series)) };
  return {
    scope,
    indexed: JSON.stringify(indexed).slice(1, -1),
    stored: JSON.stringify(stringifyJson(stored)),
  };
});

/** The JSON of a document's `margay` field. */
export function encodeOwnFields(placed: PlacedPoint, id: string): string {
  const { scope, indexed, stored } = seriesFields(placed);
  const { begin, end } = placed.period;
  const { qty, price, provenance } = placed.point;
  const amounts = `"qty":"${qty.toFixed()}","price":"${price.toFixed()}"`;
  const past = provenance ? `,"provenance":${JSON.stringify(provenanceText(provenance))}` : '';
  const point = `{"begin":"${begin}","end":"${end}",${amounts},"series":${stored}${past}}`;
  const limbs = limbMembers('qty', qty) + limbMembers('price', price);
  return `{"id":"${id}","frame":"${frameTerm(scope, begin)}","point":${point},${indexed}${limbs}}`;
}

/** Reads points back. Those that it reads share their `Series`. */
export class Decoder {
  private readonly series = new Map<string, { scopeId: string | null; type: string; series: Series }>();

  constructor(private readonly scopeKey: string) {}

  own(stored: StoredPoint): PlacedPoint {
    const { scopeId, type, series } = this.series.get(stored.series) ?? this.readSeries(stored.series);
    const period = { begin: Number(stored.begin), end: Number(stored.end) };
    const provenance = parseProvenance(stored.provenance);
    return {
      scopeId,
      period,
      type,
      point: new DataPoint({ series, qty: stored.qty, price: stored.price, provenance }),
    };
  }

  /** A document as CloudKitty writes it, parsed with its numbers intact. */
  foreign(source: Record<string, unknown>): PlacedPoint {
    // One of ours, written to an index that did not have our mapping yet.
    if (isRecord(source.margay)) return this.own(source.margay.point as StoredPoint);
    const point = new DataPoint({
      unit: text(source.unit ?? '', 'unit'),
      description: typeof source.description === 'string' ? source.description : undefined,
      qty: roundAmount(toDecimal(source.qty as DecimalInput, 'qty')),
      price: roundAmount(toDecimal((source.price ?? 0) as DecimalInput, 'price')),
      groupby: (source.groupby ?? {}) as Labels,
      metadata: (source.metadata ?? {}) as Labels,
    });
    const period = { begin: parseTime(text(source.start, 'start')), end: parseTime(text(source.end, 'end')) };
    return { scopeId: scopeOf(point.series, this.scopeKey), period, type: text(source.type, 'type'), point };
  }

  private readSeries(json: string): { scopeId: string | null; type: string; series: Series } {
    const [scopeId, type, unit, description, groupby, metadata] = parseJson(json) as StoredSeries;
    const series = new Series({
      unit,
      description: description ?? undefined,
      groupby: Object.fromEntries(groupby),
      metadata: Object.fromEntries(metadata),
    });
    const entry = { scopeId, type, series };
    this.series.set(json, entry);
    return entry;
  }
}

function text(value: unknown, name: string): string {
  if (typeof value !== 'string') throw new TypeError(`${name} is not text`);
  return value;
}
