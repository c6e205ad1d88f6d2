// The billing that every recorded site goes through: a closed month, its correction, and an accepted notice.
import type { TestSite } from '../margay';

export const [CLOSED_MONTH, OPEN_MONTH] = ['2024-02', '2024-03'];
export const ACCOUNT = 'physique';

export const BILLING_FILE = `version: 1
plans:
  default:
    prices: [{ type: support, tiers: [{ up_to: 1, price: 0 }, { price: 12.345 }] }]
    fees: [{ name: Base fee, amount: 5 }]
    taxes: [{ name: VAT, percent: 8.1 }]
accounts:
  ${ACCOUNT}:
    name: Département de physique
    email: office@example.org
    scopes: [béta]
    credits: [{ id: welcome, amount: 10 }]
    budgets: [{ id: monthly, amount: 20 }]
`;

const point = (begin: string, scope: string, id: string, qty: string) =>
  ({ begin, scope, type: 'support', id, qty, price: '7' }) as const;

/** Pushed into the month that closes, before and after it does. */
export const ON_TIME = [
  point('2024-02-05T00:00:00Z', 'béta', 'call-1', '3'),
  point('2024-02-05T00:00:00Z', 'alpha', 'call-2', '2'),
];
export const LATE = [point('2024-02-29T23:00:00Z', 'béta', 'call-3', '1.5')];

export async function playBilling(site: TestSite, push: (points: typeof LATE) => Promise<unknown>) {
  await site.ok(['scope', 'describe', 'alpha', '--name', 'Alpha, "the first"', '--attribute', 'team=web']);
  await site.ok(['billing', 'apply', 'billing.yml', '--from', CLOSED_MONTH]);
  await push(ON_TIME);
  // Only the processor sends, and it has no such setting, so the deliveries stay pending.
  const notify = { OS_NOTIFY__SMTP_HOST: '127.0.0.1', OS_NOTIFY__MAIL_FROM: 'billing@example.org' };
  await site.ok(['statement', 'close', '--month', CLOSED_MONTH], notify);
  await push(LATE);
  await site.ok(['notice', 'accept', '1', '--reason', 'A free trial']);
}
