import { useQuery } from '@tanstack/react-query';
import { PAGE_SIZE, ApiError, call, searchOf, useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { useAllowed, useIdentity, useReadsEverything } from '../session/identity';
import { Link, useOffset } from '../session/location';
import { Card, PageHeading } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { Pager, Table } from '../ui/table';
import { Money, Named } from '../ui/values';
import { formatMonth } from '../values/time';
import { AccountBudgets } from './budgets';
import { MonthControl, type BillingMonth } from './month';
import { PlanCard } from './plan';
import { StatementCard } from './statement';
import { accountHref, StatementFile, type Statement } from './statement-parts';

export function Account({ id, month }: { id: string; month: BillingMonth }) {
  const path = `v2/statements/${month.month}/${encodeURIComponent(id)}`;
  const statement = useQuery({
    queryKey: [path],
    queryFn: ({ signal }) =>
      (call(path, { signal }) as Promise<Statement>).catch((error: unknown) => {
        if (error instanceof ApiError && error.status === 404) return null;
        throw error;
      }),
  });
  return (
    <>
      <div className="row spread heading">
        <PageHeading title={statement.data?.name ?? id} note={formatMonth(month.month)} />
        <MonthControl {...month} />
      </div>
      {useReadsEverything() && <Link href={`./accounts?month=${month.month}`}>All accounts</Link>}
      <Loaded query={statement}>
        {(found) =>
          found ? (
            <>
              <StatementCard statement={found} />
              <Credits statement={found} />
            </>
          ) : (
            <Card title="Statement">
              <Empty>This account has nothing to pay for {formatMonth(month.month)}.</Empty>
            </Card>
          )
        }
      </Loaded>
      {useAllowed('budgets:get') && <AccountBudgets account={id} month={month.month} />}
      {statement.data && <Members statement={statement.data} />}
      {useAllowed('accounts:get') && <PlanCard account={id} month={month.month} />}
      <History account={id} />
    </>
  );
}

function Credits({ statement: { credits, digits, currency } }: { statement: Statement }) {
  if (credits.length === 0) return null;
  const money = (amount: string) => <Money amount={amount} digits={digits} />;
  return (
    <Card title="Credits" actions={<span className="muted">In {currency}</span>}>
      <Table
        label="Credits"
        rows={credits}
        columns={[
          {
            title: 'Credit',
            cell: ({ id, monthly, until }) => (
              <>
                <bdi>{id}</bdi>
                {monthly && <small>New each month</small>}
                {until && <small>Until {formatMonth(until)}</small>}
              </>
            ),
          },
          { title: 'Granted', className: 'number optional', cell: ({ amount }) => money(amount) },
          { title: 'Drawn here', className: 'number', cell: ({ drawn }) => money(drawn) },
          { title: 'Left', className: 'number', cell: ({ remaining }) => money(remaining) },
        ]}
      />
    </Card>
  );
}

function Members({ statement: { scopes, begin, end } }: { statement: Statement }) {
  const { scope_key } = useIdentity();
  const seesCosts = useAllowed('summary:get_summary');
  const offset = useOffset('members');
  const page = scopes.slice(offset, offset + PAGE_SIZE);
  if (scopes.length === 0) return null;
  return (
    <Card title="Members">
      <Table
        label="Members"
        rows={page}
        columns={[
          { title: 'Scope', cell: ({ id, name }) => <Named id={id} name={name} /> },
          page.some(({ name }) => name !== null) && {
            title: 'Id',
            className: 'optional',
            cell: ({ id }) => <bdi className="muted">{id}</bdi>,
          },
          seesCosts && {
            title: 'Charges',
            className: 'number',
            cell: ({ id }) => (
              <Link href={`./?${searchOf({ begin, end, filter: `${scope_key}:${id}`, groupby: 'type' })}`}>
                See costs
              </Link>
            ),
          },
        ]}
      />
      <Pager parameter="members" count={page.length} total={String(scopes.length)} />
    </Card>
  );
}

function History({ account }: { account: string }) {
  const path = `v2/accounts/${encodeURIComponent(account)}/statements` as 'v2/accounts/{account}/statements';
  const finals = useApi(path, { offset: useOffset('finals'), limit: PAGE_SIZE });
  const list = ({ total, results }: Reply<'GET v2/accounts/{account}/statements'>) => (
    <>
      <Table
        label="Final statements"
        rows={results}
        columns={[
          {
            title: 'Month',
            cell: ({ month }) => <Link href={accountHref(account, month)}>{formatMonth(month)}</Link>,
          },
          { title: 'Number', className: 'optional', cell: ({ number }) => number },
          { title: 'Due', className: 'tight optional', cell: ({ due_on }) => due_on },
          {
            title: 'Total',
            className: 'number',
            cell: ({ total, digits, currency }) => (
              <Money amount={total} digits={digits} currency={currency} />
            ),
          },
          {
            title: 'File',
            className: 'number',
            cell: (statement) => <StatementFile statement={statement} format="pdf" className="quiet" />,
          },
        ]}
      />
      <Pager parameter="finals" count={results.length} total={total} />
    </>
  );
  return (
    <Card title="Final statements">
      <Loaded query={finals}>
        {(page) => (page.total === '0' ? <Empty>No month is closed yet.</Empty> : list(page))}
      </Loaded>
    </Card>
  );
}
