import { useQuery } from '@tanstack/react-query';
import type { BillingMonth } from '../accounts/month';
import { completenessQuery, type Completeness } from '../api/completeness';
import { useScopeNames } from '../session/scope-names';
import { useAllowed } from '../session/identity';
import { Link } from '../session/location';
import { Card } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Table } from '../ui/table';
import { Named } from '../ui/values';
import { formatTime } from '../values/time';

const SCOPES_SHOWN = 10;

const PENDING = {
  'not-due': 'Not due yet',
  unrated: 'Not rated',
  paused: 'Paused',
  reset: 'To be reset',
  task: 'To be reprocessed',
  look: 'To be collected again',
  write: 'Being stored',
};

export function Rating({ month: { begin, end } }: { month: BillingMonth }) {
  const state = useQuery(completenessQuery({ begin, end, limit: SCOPES_SHOWN }));
  const actions = useAllowed('scope:get_state') && <Link href="./operations">Operations</Link>;
  return (
    <Card title="Rating" actions={actions}>
      <Loaded query={state}>{(found) => <Pending state={found} />}</Loaded>
    </Card>
  );
}

function Pending({
  state: { results, complete, incomplete_scopes, unsearched_since },
}: {
  state: Completeness;
}) {
  const scopes = results.filter((scope) => !scope.complete);
  const nameOf = useScopeNames(scopes.map(({ scope_id }) => scope_id));
  if (complete) return <p className="notice good">Every period is rated, and none is in doubt.</p>;
  if (unsearched_since !== null && scopes.length === 0)
    return (
      <p className="notice warn">
        No processor has looked for usage since {formatTime(unsearched_since)} UTC.
      </p>
    );
  if (scopes.length === 0) return <p className="notice warn">A notice concerns this month.</p>;
  return (
    <>
      <Table
        label="Incomplete scopes"
        stacks
        rows={scopes}
        columns={[
          {
            title: 'Scope',
            className: 'title',
            cell: ({ scope_id }) => <Named id={scope_id} name={nameOf(scope_id)} />,
          },
          {
            title: 'Waits for',
            cell: ({ pending, doubted }) => (
              <>
                {pending.map(({ kind, begin, end, failing, error }) => (
                  <div key={kind + begin}>
                    {PENDING[kind]} from {formatTime(begin)} to {formatTime(end)} UTC
                    {failing && <small>Failing{error && `: ${error}`}</small>}
                  </div>
                ))}
                {[...new Set(doubted.map(({ notice_id }) => notice_id))].map((id) => (
                  <div key={id}>Notice {id}</div>
                ))}
              </>
            ),
          },
        ]}
      />
      {Number(incomplete_scopes) > scopes.length && (
        <p className="muted">And {Number(incomplete_scopes) - scopes.length} more.</p>
      )}
    </>
  );
}
