import type { NewEvent } from '../../events/event';
import { amountText } from '../forms/layout';
import type { Statement } from '../records/statement';

export function closedEvent(statement: Statement): NewEvent {
  const { account, name, reference, month, number, issued_on, due_on, currency, issuer } = statement;
  const { charges, subtotal, total } = statement;
  const money = `${amountText(statement, total)} ${currency}`;
  const payable = total.greaterThan(0);
  const paragraphs = [
    `Statement ${number} for ${name} is attached. It covers ${month}.`,
    payable ? `The total is ${money}, due on ${due_on}.` : `The total is ${money}. There is nothing to pay.`,
    reference && `Your reference: ${reference}`,
    payable && issuer.payment_details,
    issuer.name,
  ];
  return {
    ...{ type: 'statement.closed', key: [account, month], account, mailTo: statement.email },
    summary: `Statement ${number} for ${month}, ${money}: ${name}`,
    text: paragraphs.filter(Boolean).join('\n\n'),
    data: { account, name, reference, month, number, issued_on, due_on, currency, charges, subtotal, total },
  };
}
