import {
  isJsonNumber,
  labelText,
  toLimbs,
  TooLargeError,
  type DataPoint,
  type Decimal,
  type LabelValue,
  type RankedPoint,
  type Series,
} from '@margay/sdk';
import {
  DETAILS_FIELD,
  fieldName,
  LIMB_DIGITS,
  MEASUREMENT,
  PERIOD_FIELD,
  PRICE_LIMBS,
  QTY_LIMBS,
  storedValue,
  type Tags,
} from './layout';
import { encodeSeries, withRank } from './series-codec';

/** InfluxDB allows 65,535 bytes for a series key and a field's name together. */
const MAX_KEY_BYTES = 60_000;

interface Prepared {
  readonly type: string;
  readonly scopeId: string | null;
  readonly tags: Tags;
  /** The line for rank 0, up to where the amounts begin. */
  readonly head: string;
  readonly keyLength: number;
}

/** Turns points into line protocol. All that depends on labels is worked out once for each series. */
export class LineEncoder {
  private prepared = new WeakMap<Series, Prepared>();
  /** A field has one type in a shard, whereas a label may be a number here and text there. */
  private readonly fieldTypes = new Map<string, string>();
  private last?: { qty: Decimal; price: Decimal; text: string };

  constructor(private readonly scopeKey: string) {}

  line(ranked: RankedPoint): string {
    const { period, point, rank } = ranked;
    const { head, keyLength, tags } = this.prepare(ranked);
    const start = rank === 0 ? head : seriesKey(withRank(tags, rank)) + head.slice(keyLength);
    return `${start}${this.amounts(point)}${period.end - period.begin}i ${period.begin}\n`;
  }

  tags(ranked: RankedPoint): Tags {
    return withRank(this.prepare(ranked).tags, ranked.rank);
  }

  /** From now on, writes this metadata field in the type that the server already has for it. */
  adoptFieldType(name: string, type: string): void {
    this.fieldTypes.set(name, type);
    this.prepared = new WeakMap();
  }

  /** Up to the value of the period's field. A series' amounts often repeat from one period to the next. */
  private amounts({ qty, price }: DataPoint): string {
    if (this.last?.qty !== qty || this.last.price !== price) {
      const fields = [amountFields('qty', QTY_LIMBS, qty), amountFields('price', PRICE_LIMBS, price)];
      // Joining gives one flat string, where concatenation would leave pieces to gather for every line.
      this.last = { qty, price, text: ['', ...fields, `${PERIOD_FIELD}=`].join(',') };
    }
    return this.last.text;
  }

  private prepare({ type, scopeId, point: { series } }: RankedPoint): Prepared {
    const known = this.prepared.get(series);
    if (known?.type === type && known.scopeId === scopeId) return known;
    const { tags, groupbyNames, details } = encodeSeries(type, series, { key: this.scopeKey, id: scopeId });
    const key = seriesKey(tags);
    if (Buffer.byteLength(key) > MAX_KEY_BYTES) {
      throw new TooLargeError(
        `InfluxDB keeps at most ${MAX_KEY_BYTES} bytes of groupby labels for a point: ${key.slice(0, 200)}`,
      );
    }
    const fields = [
      ...Object.entries(series.metadata).flatMap(([label, value]) =>
        this.metadataField(fieldName(label), value),
      ),
      `unit=${textField(series.unit)}`,
      ...(series.description === undefined ? [] : [`description=${textField(series.description)}`]),
      `groupby=${quote(groupbyNames)}`,
      `metadata=${quote(Object.keys(series.metadata).map(fieldName).join('|'))}`,
      `${DETAILS_FIELD}=${quote(details)}`,
    ];
    const prepared = { type, scopeId, tags, head: [key, fields.join(',')].join(' '), keyLength: key.length };
    this.prepared.set(series, prepared);
    return prepared;
  }

  /** These fields serve dashboards. Margay reads the details, so one that cannot be written is left out. */
  private metadataField(name: string, value: LabelValue): string[] {
    if (value === null) return [];
    if (!this.fieldTypes.has(name)) this.fieldTypes.set(name, naturalType(value));
    const literal = fieldLiteral(labelText(value)!, this.fieldTypes.get(name)!);
    return literal === undefined ? [] : [`${escapeKey(name)}=${literal}`];
  }
}

const INTEGER = /^-?\d{1,18}$/;
const FLOAT = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

function naturalType(value: LabelValue): string {
  if (!isJsonNumber(value)) return typeof value;
  return INTEGER.test(value.text) ? 'integer' : 'float';
}

function fieldLiteral(text: string, type: string): string | undefined {
  if (type === 'string') return textField(text);
  if (type === 'integer') return INTEGER.test(text) ? `${text}i` : undefined;
  if (type === 'float') return FLOAT.test(text) && Number.isFinite(Number(text)) ? text : undefined;
  return type === 'boolean' && (text === 'True' || text === 'False') ? text : undefined;
}

/** Zero limbs are written too: InfluxDB overwrites field by field, and would keep an old one. */
function amountFields(name: string, [low, middle, high]: readonly string[], amount: Decimal): string {
  const limbs = toLimbs(amount, LIMB_DIGITS);
  return `${name}=${amount.toFixed()},${low}=${limbs[0]}i,${middle}=${limbs[1]}i,${high}=${limbs[2]}i`;
}

function seriesKey(tags: Tags): string {
  const pairs = Object.keys(tags)
    .sort()
    .map((name) => `,${escapeKey(name)}=${escapeKey(tags[name]!)}`);
  return MEASUREMENT + pairs.join('');
}

function escapeKey(text: string): string {
  return /[ ,=]/.test(text) ? text.replace(/[ ,=]/g, '\\$&') : text;
}

function textField(text: string): string {
  return quote(text && storedValue(text));
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
