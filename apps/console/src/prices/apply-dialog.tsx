import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { useChange } from '../api/change';
import { call } from '../api/client';
import { Dialog } from '../ui/blocks';
import { Check } from '../ui/fields';
import { Loaded, Problem } from '../ui/states';
import { countOf } from '../values/amounts';
import { formatTime } from '../values/time';
import { bodyOf, fetchPlan, type Draft } from './simulation';
import { PlanReport } from './simulation-report';

export function ApplyDialog({
  draft,
  onClose,
  onApplied,
}: {
  draft: Draft;
  onClose: () => void;
  onApplied: (message: string) => void;
}) {
  // Asked afresh, since someone else may have changed the rules after the simulation.
  const plan = useQuery({
    queryKey: ['plan', draft],
    queryFn: ({ signal }) => fetchPlan(draft, signal),
    gcTime: 0,
  });
  const [reprocess, setReprocess] = useState(false);
  const isPast = draft.from !== undefined && draft.from < Date.now();
  const applying = useChange(
    () =>
      call('v2/rates/apply', {
        method: 'POST',
        body: { ...bodyOf(draft), force: isPast, reprocess },
      }),
    ({ changes, reprocessed_scopes }) => {
      const tasks = reprocess ? ` Re-rating is scheduled for ${countOf(reprocessed_scopes, 'scope')}.` : '';
      onApplied(`Applied ${countOf(changes.length, 'change')}.${tasks}`);
    },
  );
  return (
    <Dialog title="Apply the draft" onClose={onClose}>
      <p>
        The draft replaces the price list{' '}
        {draft.from === undefined ? 'from now on' : `from ${formatTime(draft.from)} UTC`}
        {isPast && ', which is in the past'}.
      </p>
      <Loaded query={plan}>
        {(found) => (
          <>
            <PlanReport plan={found} />
            {found.stale_scopes !== '0' && (
              <Check
                label={`Also replace the charges made since then, in ${countOf(found.stale_scopes, 'scope')}`}
                checked={reprocess}
                onChange={setReprocess}
              />
            )}
          </>
        )}
      </Loaded>
      <Problem error={applying.error} />
      <div className="row end">
        <button
          className="primary"
          disabled={!plan.isSuccess || applying.isPending}
          onClick={() => applying.mutate()}
        >
          Apply
        </button>
      </div>
    </Dialog>
  );
}
