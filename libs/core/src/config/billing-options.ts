import { field, InvalidInputError } from '@margay/sdk';
import { dateIn } from '../common/months';

function readTimeZone(raw: unknown): string {
  try {
    dateIn(String(raw), 0);
    return String(raw);
  } catch {
    throw new InvalidInputError('must be an IANA time zone, such as Europe/Zurich');
  }
}

/** The `[billing]` section. */
export const BILLING_OPTIONS = {
  currency: field.text({
    pattern: /^\S{1,16}$/,
    description: "ISO 4217 code, or a unit of the site's own such as SU. Default: [export] currency.",
  }),
  digits: field.integer({
    min: 0,
    max: 12,
    description: "Decimal places of a statement. Default: the currency's in ISO 4217, or else 2.",
  }),
  timezone: field.custom(readTimeZone, { default: 'UTC', description: 'IANA zone in which months begin.' }),
  itemize: field.list(field.text(), {
    default: [],
    description: 'Labels, such as flavor, whose values each get a usage line of their own.',
  }),
  hourly_types: field.list(field.text(), {
    default: [],
    description: 'Metric types whose usage lines show unit-hours in place of the plain sum of quantities.',
  }),
  issuer: field.text({ description: 'Who sends the statements. Default: [export] provider.' }),
  issuer_address: field.text({ description: "The issuer's address and tax number; a | begins a new line." }),
  payment_details: field.text({ description: 'How to pay, printed under the total; a | begins a new line.' }),
  number_format: field.text({
    default: '{number:6}',
    maxLength: 64,
    pattern: /^(?:[^{}]|\{(?:year|month)\})*\{number(?::\d\d?)?\}(?:[^{}]|\{(?:year|month)\})*$/,
    description:
      "A statement's number: text with {number} or the zero-padded {number:6}, {year} and {month}.",
  }),
  days_to_pay: field.integer({
    default: 30,
    min: 0,
    max: 3650,
    description: 'Days from closing to the due date.',
  }),
  paper: field.choice(['A4', 'LETTER'], { default: 'A4', description: 'Paper size of the PDF.' }),
};
