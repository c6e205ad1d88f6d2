import {
  isJsonNumber,
  labelText,
  toLimbs,
  TooLargeError,
  type Column,
  type Instant,
  type LabelValue,
  type Run,
  type Series,
} from '@margay/sdk';
import { LabelNames } from './label-names';
import {
  DETAILS_FIELD,
  FORM_FIELD,
  HAS_DESCRIPTION,
  LIMB_DIGITS,
  LIMBS,
  MEASUREMENT,
  PERIOD_FIELD,
  type Tags,
} from './layout';
import { escapeKey, quote, textField } from './line-protocol';
import { encodeProvenance } from './provenance-form';
import { encodeSeries, withRank } from './series-codec';

/** InfluxDB allows 65,535 bytes for a series key and a field's name together. */
const MAX_KEY_BYTES = 60_000;
const REMEMBERED_PERIODS = 1000;

/** Turns points into line protocol. */
export class LineEncoder {
  /** A field has one type in a shard, whereas a label may be a number here and text there. */
  private readonly fieldTypes = new Map<string, string>();
  private readonly tails = new Map<Instant, { seconds: number; text: string }>();
  private names?: LabelNames;

  constructor(private readonly scopeKey: string) {}

  *lines(column: Column): Generator<string> {
    const head = this.head(column);
    for (const run of column.runs) {
      const { begin, seconds, count } = run;
      const start = head + amountFields(column.series, run);
      for (let index = 0; index < count; index++) yield start + this.tail(begin + index * seconds, seconds);
    }
  }

  tags({ type, scopeId, series, rank }: Column): Tags {
    return withRank(encodeSeries(type, series, scopeId, this.namesOf(series)).tags, rank);
  }

  /** From now on, writes this metadata field in the type that the server already has for it. */
  adoptFieldType(name: string, type: string): void {
    this.fieldTypes.set(name, type);
  }

  /** The value of the period's field, and the time. */
  private tail(begin: Instant, seconds: number): string {
    let known = this.tails.get(begin);
    if (known?.seconds === seconds) return known.text;
    if (this.tails.size >= REMEMBERED_PERIODS) this.tails.clear();
    this.tails.set(begin, (known = { seconds, text: [seconds, 'i ', begin, '\n'].join('') }));
    return known.text;
  }

  private namesOf(series: Series): LabelNames {
    if (!this.names?.fit(series)) this.names = new LabelNames(series, this.scopeKey);
    return this.names;
  }

  private head({ type, scopeId, series, rank }: Column): string {
    const names = this.namesOf(series);
    const { tags, details } = encodeSeries(type, series, scopeId, names);
    const fields = [`${seriesKey(withRank(tags, rank), names)} unit=${textField(series.unit)}`, names.fields];
    for (const { label, stored } of names.metadata)
      fields.push(...this.metadataField(stored, series.metadata[label]!));
    if (series.description !== undefined) fields.push(`description=${textField(series.description)}`);
    if (details !== undefined) fields.push(`${DETAILS_FIELD}=${quote(details)}`);
    // Joining gives one flat string, where concatenation would leave pieces to gather for every line.
    return fields.join(',');
  }

  /** These fields serve dashboards. Margay reads the variant, so one that cannot be written is left out. */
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

/** Up to the value of the period's field. */
function amountFields(series: Series, { qty, price, provenance }: Run): string {
  const [qtyLimbs, priceLimbs] = [toLimbs(qty, LIMB_DIGITS), toLimbs(price, LIMB_DIGITS)];
  const { flags, field } = encodeProvenance(provenance);
  let form = flags + (series.description === undefined ? 0 : HAS_DESCRIPTION);
  const fields = [`,qty=${qty},price=${price}`];
  if (field) fields.push(field);
  for (const limb of LIMBS) {
    if (limb.flag !== 0 && qtyLimbs[limb.place] === 0 && priceLimbs[limb.place] === 0) continue;
    form += limb.flag;
    fields.push(`${limb.qty}=${qtyLimbs[limb.place]}i,${limb.price}=${priceLimbs[limb.place]}i`);
  }
  fields.push(`${FORM_FIELD}=${form}i,${PERIOD_FIELD}=`);
  return fields.join(',');
}

function seriesKey(tags: Tags, names: LabelNames): string {
  let key = MEASUREMENT;
  for (const { stored, prefix } of names.tags)
    if (Object.hasOwn(tags, stored)) key += prefix + escapeKey(tags[stored]!);
  // A UTF-16 unit takes at most three bytes.
  if (key.length * 3 <= MAX_KEY_BYTES || Buffer.byteLength(key) <= MAX_KEY_BYTES) return key;
  throw new TooLargeError(
    `InfluxDB keeps at most ${MAX_KEY_BYTES} bytes of groupby labels for a point: ${key.slice(0, 200)}`,
  );
}
