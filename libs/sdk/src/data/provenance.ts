import { toDecimal, type Decimal } from './decimal';
import { parseJson } from './json';
import type { LabelsInput } from './labels';
import { Series } from './series';

/** Whether a point came from a collector, or through `POST /v2/dataframes`. */
export type Origin = 'collected' | 'pushed';

/**
 * How a point came by its price.
 *
 * - `covered`: the rating modules priced it, if only at zero, or its quantity is zero.
 * - `unpriced`: it was used, and no rule had a price for it.
 * - `given`: it was pushed with a price, which no rule changes.
 * - `unjudged`: Margay's modules have not seen it. It was pushed at zero, or imported.
 */
export type Pricing = 'covered' | 'unpriced' | 'given' | 'unjudged';

/** A point as the rating modules got it. */
export interface Original {
  readonly origin: Origin;
  readonly qty: Decimal;
  /** These two are absent where they equal those of the stored point. */
  readonly type?: string;
  readonly series?: Series;
}

/** What the host must know of a stored point to rate it again. Only the host sets it. */
export interface Provenance {
  readonly origin: Origin;
  readonly pricing: Pricing;
  /**
   * Set only where the modules changed more than prices: what takes this point's place when its
   * period is rated again. It is empty for a point that a module added, and may hold points that one removed.
   */
  readonly before?: readonly Original[];
}

type StoredSeries = [key: string, unit: string, description: string | null];
type StoredOriginal = [origin: Origin, qty: string, type: string | null, series: StoredSeries | null];

const plain = new Map<string, Provenance>();
const texts = new WeakMap<Provenance, string>();

/** Provenances without `before` are shared, so `===` compares them. */
export function provenanceOf(origin: Origin, pricing: Pricing, before?: readonly Original[]): Provenance {
  if (before) return Object.freeze({ origin, pricing, before });
  const text = `${origin} ${pricing}`;
  if (!plain.has(text)) plain.set(text, Object.freeze({ origin, pricing }));
  return plain.get(text)!;
}

/** The form in which a store keeps a provenance. Equal provenances give equal texts. */
export function provenanceText(provenance: Provenance): string {
  let text = texts.get(provenance);
  if (text !== undefined) return text;
  const { origin, pricing, before } = provenance;
  text = `${origin} ${pricing}${before ? ` ${JSON.stringify(before.map(storedOriginal))}` : ''}`;
  texts.set(provenance, text);
  return text;
}

/** The inverse of {@link provenanceText}. No text gives no provenance. */
export function parseProvenance(text: string | null | undefined): Provenance | undefined {
  if (!text) return undefined;
  const known = plain.get(text);
  if (known) return known;
  const [origin, pricing] = text.split(' ', 2) as [Origin, Pricing];
  const rest = text.slice(origin.length + pricing.length + 2);
  const before = rest ? (JSON.parse(rest) as StoredOriginal[]).map(readOriginal) : undefined;
  return provenanceOf(origin, pricing, before);
}

function storedOriginal({ origin, qty, type, series }: Original): StoredOriginal {
  return [
    origin,
    qty.toFixed(),
    type ?? null,
    series ? [series.key, series.unit, series.description ?? null] : null,
  ];
}

function readOriginal([origin, qty, type, series]: StoredOriginal): Original {
  return {
    origin,
    qty: toDecimal(qty),
    type: type ?? undefined,
    series: series ? readSeries(series) : undefined,
  };
}

function readSeries([key, unit, description]: StoredSeries): Series {
  const [groupby, metadata] = parseJson(key) as LabelsInput[];
  return new Series({ groupby, metadata, unit, description: description ?? undefined });
}
