import { useState } from 'react';
import type { BillingMonth } from '../accounts/month';
import { useChange } from '../api/change';
import { PAGE_SIZE, call, searchOf, useApi } from '../api/client';
import type { Row } from '../api/replies';
import { useScopeNames } from '../session/scope-names';
import { useAllowed } from '../session/identity';
import { Link, useOffset } from '../session/location';
import { Card, Dialog } from '../ui/blocks';
import { Field } from '../ui/fields';
import { Loaded, Problem } from '../ui/states';
import { Pager, Table } from '../ui/table';
import { countOf } from '../values/amounts';
import { formatTime } from '../values/time';

type Notice = Row<'GET v2/notices'>;

const NAMES_SHOWN = 3;

function Concerns({ notice: { scopes, scope_count, begin, end } }: { notice: Notice }) {
  const first = scopes?.slice(0, NAMES_SHOWN) ?? [];
  const nameOf = useScopeNames(first);
  const more = Number(scope_count) - first.length;
  return (
    <>
      <bdi>{scopes ? first.map((id) => nameOf(id) ?? id).join(', ') : 'Every scope'}</bdi>
      {more > 0 && <small>and {countOf(more, 'more scope')}</small>}
      {begin && end && (
        <small>
          {formatTime(begin)} to {formatTime(end)}
        </small>
      )}
    </>
  );
}

export function Notices({ month: { begin, end } }: { month: BillingMonth }) {
  const notices = useApi('v2/notices', { begin, end, offset: useOffset('notices'), limit: PAGE_SIZE });
  const [accepting, setAccepting] = useState<Notice>();
  const [mayAccept, mayPrice] = [useAllowed('notices:accept'), useAllowed('rates:apply')];
  const cause = ({ id, code, message, advice }: Notice) => (
    <>
      <b>{id}.</b> {message}
      <small>
        {advice}{' '}
        {code === 'unpriced-usage' && mayPrice && (
          <Link href={`./prices?${searchOf({ begin, end })}`}>Give it a price</Link>
        )}
      </small>
    </>
  );
  const accept = (notice: Notice) => (
    <button aria-label={`Accept notice ${notice.id}`} onClick={() => setAccepting(notice)}>
      Accept…
    </button>
  );
  return (
    <Card title="Notices">
      <Loaded query={notices}>
        {({ total, results }) =>
          total === '0' ? (
            <p className="notice good">No open notice concerns this month.</p>
          ) : (
            <>
              <p className="muted">
                A notice resolves by itself once its advice is followed and its periods are right.
              </p>
              <Table
                label="Notices"
                stacks
                rows={results}
                keyOf={({ id }) => id}
                columns={[
                  { title: 'Notice', className: 'prose', cell: cause },
                  {
                    title: 'Concerns',
                    cell: (notice) => <Concerns notice={notice} />,
                  },
                  mayAccept && { title: 'Action', className: 'number', cell: accept },
                ]}
              />
              <Pager parameter="notices" count={results.length} total={total} />
            </>
          )
        }
      </Loaded>
      {accepting && <AcceptDialog notice={accepting} onClose={() => setAccepting(undefined)} />}
    </Card>
  );
}

function AcceptDialog({ notice, onClose }: { notice: Notice; onClose: () => void }) {
  const [reason, setReason] = useState('');
  const accepting = useChange(
    () => call(`v2/notices/${notice.id}/accept`, { method: 'POST', body: { reason } }),
    onClose,
  );
  return (
    <Dialog title={`Accept notice ${notice.id}`} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          accepting.mutate();
        }}
      >
        <p>{notice.message}</p>
        <p className="notice warn">
          The charges will be billed as they are, in every month that this notice concerns.
        </p>
        <Field label="Reason" required value={reason} onChange={({ target }) => setReason(target.value)} />
        <Problem error={accepting.error} />
        <div className="row end">
          <button className="primary" disabled={!reason.trim() || accepting.isPending}>
            Accept
          </button>
        </div>
      </form>
    </Dialog>
  );
}
