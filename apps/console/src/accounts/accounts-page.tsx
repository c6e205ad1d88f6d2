import { useQuery } from '@tanstack/react-query';
import { useAllowed, useReadsEverything } from '../session/identity';
import { useLocation } from '../session/location';
import { Card, PageHeading } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { formatMonth } from '../values/time';
import { Account } from './account';
import { BillingFile } from './billing-file';
import { BudgetList } from './budgets';
import { MonthControl, WithMonth, type BillingMonth } from './month';
import { StatementList } from './statement-list';
import { statementsQuery } from './statement-query';

export function AccountsPage() {
  const account = useLocation().searchParams.get('account');
  const List = useReadsEverything() ? Overview : OwnAccount;
  return (
    <WithMonth back={0}>
      {(month) => (account === null ? <List month={month} /> : <Account id={account} month={month} />)}
    </WithMonth>
  );
}

function Overview({ month, hasNone = false }: { month: BillingMonth; hasNone?: boolean }) {
  return (
    <>
      <div className="row spread heading">
        <PageHeading title="Accounts" note={formatMonth(month.month)} />
        <MonthControl {...month} />
      </div>
      {hasNone ? (
        <Card title="Statements">
          <Empty>
            You have no statement for {formatMonth(month.month)}. Either there is nothing to pay, or your
            project is billed together with others, in an account that you may not read.
          </Empty>
        </Card>
      ) : (
        <StatementList month={month.month} />
      )}
      {useAllowed('budgets:get') && <BudgetList month={month.month} />}
      {useAllowed('billing:export') && <BillingFile key={month.month} month={month.month} />}
    </>
  );
}

/** Most members have one account, and are spared a list of one. */
function OwnAccount({ month }: { month: BillingMonth }) {
  return (
    <Loaded query={useQuery(statementsQuery(month.month))}>
      {({ results: [only, another] }) =>
        only && !another ? (
          <Account id={only.account} month={month} />
        ) : (
          <Overview month={month} hasNone={!only} />
        )
      }
    </Loaded>
  );
}
