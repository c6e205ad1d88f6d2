import { useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { useIdentity } from '../session/identity';
import { Card } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Table } from '../ui/table';
import { termsOf } from './terms';

/** A scope that is in no account is not in the billing file. */
const NOT_IN_FILE: Reply<'GET v2/accounts/{account}'> = { id: '', account: {}, members: [], plan: {} };

export function PlanCard({ account, month }: { account: string; month: string }) {
  const path = `v2/accounts/${encodeURIComponent(account)}` as 'v2/accounts/{account}';
  const found = useApi(path, { month }, { whenEmpty: NOT_IN_FILE });
  const { currency } = useIdentity();
  return (
    <Loaded query={found}>
      {({ plan }) => {
        const terms = termsOf(plan);
        return (
          terms.length > 0 && (
            <Card title="Terms" actions={<span className="muted">In {currency}</span>}>
              <Table
                label="Terms"
                rows={terms}
                columns={[
                  { title: 'For', cell: ([subject]) => <bdi>{subject}</bdi> },
                  { title: 'Charge', cell: ([, text]) => text },
                ]}
              />
            </Card>
          )
        );
      }}
    </Loaded>
  );
}
