import { searchOf } from '../api/client';
import { useAllowed } from '../session/identity';
import { Link } from '../session/location';
import { Card } from '../ui/blocks';
import { Table } from '../ui/table';
import { Money } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { accountHref, remarksOn, StatementFile, StatementState, type Statement } from './statement-parts';

type Line = Statement['lines'][number];

/** The Costs page for the charges that a line's query sums. */
function chargesHref(query: string): string {
  const asked = new URLSearchParams(query.slice(query.indexOf('?')));
  const [begin, end, filter, groupby] = ['begin', 'end', 'filter', 'groupby'].map((name) =>
    asked.getAll(name),
  );
  return `./?${searchOf({ begin, end, filter, groupby: groupby?.at(-1) ?? 'type' })}`;
}

function Description({ line, account }: { line: Line; account: string }) {
  const seesCosts = useAllowed('summary:get_summary');
  return (
    <>
      <bdi className="whole">{line.description}</bdi>
      <small>
        {line.explanation}{' '}
        {line.query && seesCosts && <Link href={chargesHref(line.query)}>See the charges</Link>}{' '}
        {line.month && <Link href={accountHref(account, line.month)}>See that statement</Link>}
      </small>
    </>
  );
}

export function StatementCard({ statement }: { statement: Statement }) {
  const { account, number, issued_on, due_on, lines, digits, currency } = statement;
  const actions = (
    <>
      <StatementState statement={statement} />
      <StatementFile statement={statement} format="pdf" />
      <StatementFile statement={statement} format="csv" />
    </>
  );
  const remarks = remarksOn(statement);
  return (
    <Card title={number === null ? 'Draft statement' : `Statement ${number}`} actions={actions}>
      {issued_on && (
        <p className="muted">
          Issued on {issued_on}, due on {due_on}.
        </p>
      )}
      {remarks.length > 0 && <p className="notice warn lines">{remarks.join('\n')}</p>}
      <Table
        label="Lines"
        rows={lines}
        columns={[
          { title: 'Line', cell: (line) => <Description line={line} account={account} /> },
          {
            title: 'Quantity',
            className: 'number optional',
            cell: ({ quantity, unit = '' }) => quantity && `${formatNumber(quantity, 3)} ${unit}`,
          },
          {
            title: 'Amount',
            className: 'number',
            cell: ({ amount }) => <Money amount={amount} digits={digits} />,
          },
        ]}
      />
      <p className="row spread result" role="group" aria-label="Amount due">
        <span>Total</span> <Money amount={statement.total} digits={digits} currency={currency} />
      </p>
    </Card>
  );
}
