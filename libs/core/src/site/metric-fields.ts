import { field, InvalidInputError, isJsonNumber, isRecord, ONE, tryDecimal, type Decimal } from '@margay/sdk';
import type { Fraction, MetricDefinition } from './site';

/** YAML 1.1, which CloudKitty reads, allows `_` between digits. */
function numberFrom(raw: unknown): Decimal | undefined {
  return tryDecimal(typeof raw === 'string' ? raw.trim().replace(/(?<=\d)_(?=\d)/g, '') : raw);
}

function readFraction(raw: unknown): Fraction {
  const parts = typeof raw === 'string' || isJsonNumber(raw) ? raw.toString().split('/') : [];
  const [numerator, denominator] = parts.length === 1 ? [numberFrom(parts[0]), ONE] : parts.map(numberFrom);
  if (!numerator || !denominator || parts.length > 2) {
    throw new InvalidInputError('must be a number or a fraction, such as 0.001 or 1/1024');
  }
  if (denominator.isZero()) throw new InvalidInputError('divides by zero');
  return { numerator, denominator };
}

function readMutateMap(raw: unknown): MetricDefinition['mutateMap'] {
  if (!isRecord(raw)) throw new InvalidInputError('must map numbers to numbers, such as {0: 1, 4: 0.5}');
  const pairs = new Map<string, readonly [Decimal, Decimal]>();
  for (const [key, value] of Object.entries(raw)) {
    const [from, to] = [numberFrom(key), numberFrom(value)];
    if (!from || !to)
      throw new InvalidInputError(`must map numbers to numbers, but its entry '${key}' does not`);
    if (pairs.has(from.toString())) throw new InvalidInputError(`lists ${from.toString()} twice`);
    pairs.set(from.toString(), [from, to]);
  }
  return [...pairs.values()];
}

function readArguments(raw: unknown): Record<string, unknown> {
  if (!isRecord(raw)) throw new InvalidInputError('must hold keys with values');
  return raw;
}

const label = field.text({ minLength: 1 });

/** The keys of one definition in the metrics file. */
export const METRIC_FIELDS = {
  unit: field.text({ required: true, minLength: 1, description: 'Unit of the quantity after conversion.' }),
  alt_name: field.text({ minLength: 1, description: "Name in bills and rules. Default: the metric's own." }),
  description: field.text({ description: 'What is billed, in words.' }),
  groupby: field.list(label, {
    default: [],
    description: 'Labels that identify a point. The scope key is added.',
  }),
  metadata: field.list(label, { default: [], description: 'Further labels, for rules to match.' }),
  factor: {
    ...field.custom(readFraction, {
      default: '1',
      description: 'Multiplier: a number, or a fraction such as 1/1024.',
    }),
    type: 'decimal' as const,
  },
  offset: {
    ...field.custom(readFraction, {
      default: '0',
      description: 'Number or fraction added after the factor.',
    }),
    type: 'decimal' as const,
  },
  mutate: field.choice(['NONE', 'CEIL', 'FLOOR', 'NUMBOOL', 'NOTNUMBOOL', 'MAP'], {
    default: 'NONE',
    description: 'Applied after factor and offset.',
  }),
  mutate_map: {
    ...field.custom(readMutateMap, {
      description: 'For MAP: the quantity of each value, such as {0: 1, 4: 0.5}. Any other value gives 0.',
    }),
    type: 'object' as const,
  },
  skip_datapoints_expression: field.text({
    description: 'Python expression over `datapoint`; a point for which it is true is not stored.',
  }),
  collector: field.text({
    minLength: 1,
    description: 'Collector of this metric. Default: [collect] collector.',
  }),
  extra_args: {
    ...field.custom(readArguments, {
      default: {},
      description: "Arguments of the metric's collector, by name.",
    }),
    type: 'object' as const,
  },
};
