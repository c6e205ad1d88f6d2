import { MonthControl, WithMonth, type BillingMonth } from '../accounts/month';
import { StatementList } from '../accounts/statement-list';
import { useAllowed } from '../session/identity';
import { PageHeading } from '../ui/blocks';
import { formatMonth } from '../values/time';
import { Audit } from './audit';
import { Closing } from './closing';
import { Notices } from './notices';
import { Rating } from './rating';

export function MonthEndPage() {
  return <WithMonth back={1}>{(month) => <MonthEnd key={month.month} month={month} />}</WithMonth>;
}

/** The steps stand in the order in which they are taken. */
function MonthEnd({ month }: { month: BillingMonth }) {
  return (
    <>
      <div className="row spread heading">
        <PageHeading title="Month's end" note={formatMonth(month.month)} />
        <MonthControl {...month} />
      </div>
      {useAllowed('completeness:get') && <Rating month={month} />}
      <Notices month={month} />
      {useAllowed('audit:run') && <Audit month={month} />}
      <Closing month={month.month} />
      <StatementList month={month.month} />
    </>
  );
}
