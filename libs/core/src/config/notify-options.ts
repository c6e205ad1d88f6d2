import { HTTP_OPTIONS } from '@margay/http-client';
import { field, InvalidInputError, type Values } from '@margay/sdk';
import type { Findings } from './findings';
import type { Layers } from './layers';

/** A bare address, with nothing that could end it or begin another. */
export const MAIL_ADDRESS = /^[^\s@<>,;]+@[^\s@<>,;]+$/;

/** What happens to a bill. A `test` event comes only when it is asked for. */
export const BILLING_EVENT_TYPES = [
  'budget.crossed',
  'budget.forecast',
  'credit.low',
  'statement.closed',
  'notice.opened',
] as const;

const SECRET = /^(?:whsec_)?((?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?)$/;
const LONGEST_ADDRESS = 254;
const SHORTEST_KEY_BYTES = 16;

function readUrl(raw: unknown): string {
  const url = String(raw);
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new InvalidInputError('must be an http:// or https:// address');
}

function readSecrets(raw: unknown): string[] {
  const secrets = String(raw).split(/\s*,\s*/);
  const keyOf = (secret: string) => Buffer.from(SECRET.exec(secret)?.[1] ?? '', 'base64');
  if (secrets.every((secret) => keyOf(secret).length >= SHORTEST_KEY_BYTES)) return secrets;
  throw new InvalidInputError(
    `must be whsec_ and at least ${SHORTEST_KEY_BYTES} bytes in base64; 'openssl rand -base64 32' makes them`,
  );
}

function readAddress(raw: unknown): string {
  if (String(raw).length <= LONGEST_ADDRESS && MAIL_ADDRESS.test(String(raw))) return String(raw);
  throw new InvalidInputError('must be one bare address, such as billing@example.org');
}

/** The `[notify]` section. */
export const NOTIFY_OPTIONS = {
  webhook_url: field.custom(readUrl, { secret: true, description: 'Where every event is posted.' }),
  webhook_secret: field.custom(readSecrets, {
    secret: true,
    description: 'Signs the webhooks: whsec_ and a key in base64. To change it, list the old and the new.',
  }),
  smtp_host: field.text({ description: 'Mail server. Without one, no mail is sent.' }),
  smtp_port: field.integer({ default: 25, min: 1, max: 65_535, description: "The mail server's port." }),
  smtp_security: field.choice(['starttls', 'tls', 'none'], {
    description: 'Default: tls on port 465, none for localhost and 127.0.0.1, and otherwise starttls.',
  }),
  smtp_user: field.text({ description: 'Login at the mail server.' }),
  smtp_password: field.text({ secret: true, description: 'Password of smtp_user.' }),
  mail_from: field.custom(readAddress, { description: "Sender's address. Its name is [billing] issuer." }),
  mail_events: field.list(field.choice(BILLING_EVENT_TYPES), {
    default: [...BILLING_EVENT_TYPES],
    description: 'The types of event that are mailed.',
  }),
  operator_email: field.custom(readAddress, { description: 'Gets the mail about notices, and test mail.' }),
  cafile: field.path({
    description: 'Certificate authorities to trust for webhooks and mail in place of the usual ones, as PEM.',
  }),
  use_proxy: HTTP_OPTIONS.use_proxy,
  timeout: field.number({ default: 15, min: 0.1, max: 600, description: 'Seconds for one delivery.' }),
  keep_days: field.integer({
    default: 400,
    min: 0,
    description: 'Days after which an event and its deliveries are deleted. 0 keeps them for ever.',
  }),
  credit_low_percent: field.integer({
    default: 10,
    min: 0,
    max: 99,
    description: 'A credit is low when no more than this part of it is left.',
  }),
  public_budget_metrics: field.boolean({
    default: false,
    description: "Show each budget's spend on the API's /metrics, which needs no token.",
  }),
};

export type NotifyOptions = Values<typeof NOTIFY_OPTIONS>;

/** Pairs of options, of which the first is of no use without the second. */
const NEEDS = [
  ['webhook_url', 'webhook_secret'],
  ['smtp_host', 'mail_from'],
  ['smtp_user', 'smtp_password'],
] as const;

export function checkNotify(layers: Layers, findings: Findings): void {
  for (const [option, needed] of NEEDS) {
    const given = layers.get('notify', option);
    if (given?.value && !layers.get('notify', needed)?.value)
      findings.faults.add(`${given.origin}: [notify] ${option} needs ${needed}`);
  }
}
