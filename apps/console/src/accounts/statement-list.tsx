import { useQuery } from '@tanstack/react-query';
import { Link, useLocation, useOffset } from '../session/location';
import { Card } from '../ui/blocks';
import { SearchField } from '../ui/fields';
import { Segments } from '../ui/segments';
import { Empty, Loaded } from '../ui/states';
import { Pager, Table, type Column } from '../ui/table';
import { Money, Named } from '../ui/values';
import {
  accountHref,
  remarksOn,
  StatementFile,
  StatementState,
  type StatementSummary,
} from './statement-parts';
import { statementsQuery } from './statement-query';

const TITLES = { all: 'All', held: 'Held', ready: 'Ready', final: 'Final' };
const QUERIES = new Map<string, object>([
  ['held', { complete: false }],
  ['ready', { complete: true, status: 'draft' }],
  ['final', { status: 'final' }],
]);

const COLUMNS: Column<StatementSummary>[] = [
  {
    title: 'Account',
    className: 'title',
    cell: ({ account, name, month }) => (
      <Link href={accountHref(account, month)}>
        <Named id={account} name={name} />
      </Link>
    ),
  },
  { title: 'State', cell: (statement) => <StatementState statement={statement} /> },
  {
    title: 'Number, or what holds it',
    className: 'message',
    cell: (statement) => (
      <>
        {statement.number}
        {remarksOn(statement).map((message) => (
          <small key={message}>{message}</small>
        ))}
      </>
    ),
  },
  {
    title: 'Total',
    className: 'number',
    cell: ({ total, digits, currency }) => <Money amount={total} digits={digits} currency={currency} />,
  },
  {
    title: 'File',
    className: 'number',
    cell: (statement) => <StatementFile statement={statement} format="pdf" className="quiet" />,
  },
];

export function StatementList({ month }: { month: string }) {
  const { searchParams } = useLocation();
  const state = searchParams.get('state') ?? 'all';
  const search = searchParams.get('search') ?? undefined;
  const statements = useQuery(
    statementsQuery(month, { ...QUERIES.get(state), search, offset: useOffset('offset') }),
  );
  const actions = (
    <>
      <Segments label="Which statements" parameter="state" value={state} titles={TITLES} />
      <SearchField label="Search the accounts" />
    </>
  );
  return (
    <Card title="Statements" actions={actions}>
      <Loaded query={statements}>
        {({ total, results }) => (
          <>
            {results.length > 0 ? (
              <Table
                label="Statements"
                stacks
                rows={results}
                columns={COLUMNS}
                keyOf={({ account }) => account}
              />
            ) : (
              <Empty>No such statements in this month.</Empty>
            )}
            <Pager count={results.length} total={total} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
