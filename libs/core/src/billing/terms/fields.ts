import {
  field,
  InvalidInputError,
  isRecord,
  parseFields,
  type Decimal,
  type Field,
  type FieldOptions,
  type FieldValue,
} from '@margay/sdk';
import { MONTH_PATTERN, parseMonth, type Month } from '../../common/months';

const PLACES = 18;
const WHOLE_DIGITS = 15;

export const COMMA_ADVICE = 'write a decimal point, and no commas: 1234.5';

/** Labels or attributes, each with the values that it may have. */
export type Conditions = Readonly<Record<string, readonly string[]>>;

export const name = <const O extends FieldOptions>(options: O) =>
  field.text({ minLength: 1, maxLength: 255, ...options });

export function month<const O extends FieldOptions>(options: O): Field<FieldValue<Month, O>> {
  return { ...field.custom(parseMonth, options), type: 'text', pattern: MONTH_PATTERN };
}

interface AmountOptions extends FieldOptions {
  /** Default: 0. */
  readonly least?: number;
}

export function amount<const O extends AmountOptions>(options: O): Field<FieldValue<Decimal, O>> {
  const { least = 0 } = options;
  const plain = field.decimal({ required: true });
  const read: Field<Decimal>['read'] = (raw, at) => {
    if (typeof raw === 'string' && /\d,\s*\d/.test(raw))
      throw new InvalidInputError(`is not a number; ${COMMA_ADVICE}`);
    const value = plain.read(raw, at);
    if (value.lessThan(least)) throw new InvalidInputError(`must be at least ${least}`);
    if (value.decimalPlaces() > PLACES || value.e >= WHOLE_DIGITS)
      throw new InvalidInputError(`may have ${WHOLE_DIGITS} digits before the point and ${PLACES} after it`);
    return value;
  };
  return { ...field.decimal(options), read };
}

const VALUES = { values: field.list(field.text(), { required: true }) };

export function conditions(description: string): Field<Conditions | undefined> {
  const wrong = () => new InvalidInputError('must give a value, or a list of values, for each name');
  const read = (raw: unknown): Conditions => {
    if (!isRecord(raw) || Object.keys(raw).length === 0) throw wrong();
    const entries = Object.entries(raw).map(([key, given]) => {
      const { values, faults } = parseFields(VALUES, { values: [given].flat() });
      if (faults.length > 0 || values.values.length === 0) throw wrong();
      return [key, values.values] as const;
    });
    return Object.fromEntries(entries);
  };
  return field.custom(read, { description });
}
