import { PAGE_SIZE, useApi } from '../api/client';
import type { Row } from '../api/replies';
import { Link, useOffset } from '../session/location';
import { useScopeNames } from '../session/scope-names';
import { Badge, Card } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Pager, Table, type Column } from '../ui/table';
import { Money, Named } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { formatMonth } from '../values/time';
import { BurnDown } from './burn-down';
import { accountHref } from './statement-parts';

type Budget = Row<'GET v2/budgets'>;

const STATES = {
  within: <Badge tone="good">Within</Badge>,
  'at-risk': <Badge tone="warn">At risk</Badge>,
  exceeded: <Badge tone="bad">Exceeded</Badge>,
};

function Coverage({ kind, from, until, scopes, types }: Budget) {
  const nameOf = useScopeNames(scopes?.slice(0, PAGE_SIZE) ?? []);
  const time =
    kind === 'span' && from && until ? `${formatMonth(from)} to ${formatMonth(until)}` : 'Each month';
  return (
    <small>{[time, ...(scopes ?? []).map((id) => nameOf(id) ?? id), ...(types ?? [])].join(', ')}</small>
  );
}

const COLUMNS: Column<Budget>[] = [
  {
    title: 'Budget',
    cell: (budget) => (
      <>
        <bdi>{budget.id}</bdi>
        <Coverage {...budget} />
      </>
    ),
  },
  {
    title: 'State',
    cell: ({ state, doubted }) => (
      <>
        {STATES[state]} {doubted && <small>Some usage is in doubt</small>}
      </>
    ),
  },
  {
    title: 'Spent',
    className: 'number',
    cell: ({ spent, percent }) => (
      <>
        <Money amount={spent} />
        {percent && <small>{formatNumber(percent, 0)}%</small>}
      </>
    ),
  },
  {
    title: 'Forecast',
    className: 'number',
    cell: ({ forecast }) => (forecast ? <Money amount={forecast} /> : '–'),
  },
  {
    title: 'Amount',
    className: 'number',
    cell: ({ amount, currency }) => <Money amount={amount} currency={currency} />,
  },
];

const ACCOUNT: Column<Budget> = {
  title: 'Account',
  className: 'title',
  cell: ({ account, name, month }) => (
    <Link href={accountHref(account, month)}>
      <Named id={account} name={name} />
    </Link>
  ),
};

export function BudgetList({ month }: { month: string }) {
  const budgets = useApi('v2/budgets', { month, offset: useOffset('budgets'), limit: PAGE_SIZE });
  return (
    <Loaded query={budgets}>
      {({ total, results }) =>
        total !== '0' && (
          <Card title="Budgets">
            <Table label="Budgets" stacks rows={results} columns={[ACCOUNT, ...COLUMNS]} />
            <Pager parameter="budgets" count={results.length} total={total} />
          </Card>
        )
      }
    </Loaded>
  );
}

export function AccountBudgets({ account, month }: { account: string; month: string }) {
  return (
    <Loaded query={useApi('v2/budgets', { month, account })}>
      {({ results }) =>
        results.length > 0 && (
          <Card title="Budgets">
            <Table label="Budgets" stacks rows={results} columns={COLUMNS} />
            <div className="figures">
              {results.map((budget) => (
                <BurnDown key={budget.id} {...budget} />
              ))}
            </div>
          </Card>
        )
      }
    </Loaded>
  );
}
