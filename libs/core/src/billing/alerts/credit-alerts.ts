import type { Decimal } from '@margay/sdk';
import type { NewEvent } from '../../events/event';
import { amountText } from '../forms/layout';
import type { Statement } from '../records/statement';

/** One for each credit of which no more than `percent` is left after the statement. A top-up can run low anew. */
export function creditAlerts(statement: Statement, percent: number, { mail }: { mail: boolean }): NewEvent[] {
  const { account, name, email, month, currency, credits } = statement;
  const money = (amount: Decimal) => `${amountText(statement, amount)} ${currency}`;
  return credits
    .filter(
      ({ amount, remaining }) =>
        !amount.isZero() && remaining.times(100).lessThanOrEqualTo(amount.times(percent)),
    )
    .map(({ id, amount, remaining, monthly, until }) => {
      const summary = `Credit '${id}' is ${remaining.isZero() ? 'used up' : 'low'}${monthly ? ` for ${month}` : ''}: ${name}`;
      return {
        ...{
          type: 'credit.low',
          account,
          summary,
          mailTo: email,
          channels: mail || !monthly ? undefined : ['webhook'],
        },
        key: [account, id, monthly ? month : '', amount.toFixed()],
        text: `${summary}\n\nOf ${money(amount)}, ${money(remaining)} is left after the charges of ${month} so far.`,
        data: {
          account,
          name,
          credit: id,
          month,
          monthly,
          until,
          threshold: percent,
          currency,
          amount,
          remaining,
        },
      };
    });
}
