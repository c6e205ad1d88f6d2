import { useState } from 'react';
import { call } from '../api/client';
import { Dialog } from '../ui/blocks';
import { Check, Field, TimeField } from '../ui/fields';
import { countOf } from '../values/amounts';
import { DAY, formatTime, isoTime, type Time } from '../values/time';
import { Confirmation, WithTargets, type ActionProps, type Targets } from './confirmation';

const EVERY_SCOPE = 'ALL';

export function ReprocessDialog({ chosen, onClose, onDone }: ActionProps) {
  return (
    <Dialog title="Reprocess" onClose={onClose}>
      <WithTargets chosen={chosen}>
        {(targets) => <ReprocessForm targets={targets} onDone={onDone} />}
      </WithTargets>
    </Dialog>
  );
}

function ReprocessForm({ targets, onDone }: { targets: Targets } & Pick<ActionProps, 'onDone'>) {
  const { lastRated, period } = targets;
  const dayBefore = lastRated - (Math.ceil(DAY / period) - 1) * period;
  const [bounds, setBounds] = useState<{ first?: Time; last?: Time }>({ first: dayBefore, last: lastRated });
  const [reason, setReason] = useState('');
  const [fromStored, setFromStored] = useState(false);
  const [acceptEmpty, setAcceptEmpty] = useState(false);
  const [keepPushed, setKeepPushed] = useState(false);
  const { first = 1, last = 0 } = bounds;
  const isComplete = bounds.first !== undefined && first <= last;
  const periods = countOf(Math.floor((last - first) / period) + 1, 'period');
  const body = {
    scope_ids: targets.ids ?? [EVERY_SCOPE],
    start_reprocess_time: isoTime(first),
    end_reprocess_time: isoTime(last),
    reason,
    source: fromStored ? 'stored' : 'collector',
    accept_empty: acceptEmpty && !fromStored,
    keep_pushed: keepPushed,
  };
  const send = async () => {
    if (targets.ids?.includes(EVERY_SCOPE)) {
      throw new Error(
        `The scope named ${EVERY_SCOPE} cannot be chosen: the API reads that name as every scope.`,
      );
    }
    await call('v2/task/reprocesses', { method: 'POST', body });
  };
  return (
    <Confirmation
      targets={targets}
      span={isComplete ? { begin: first, end: last + period } : undefined}
      verb="Reprocess"
      consequence={
        `will be replaced: the ${periods} from ${formatTime(first)} to ${formatTime(last + period)} UTC. ` +
        'Each period keeps its charges until the new ones are ready.'
      }
      send={send}
      onDone={() => onDone('The reprocessing is scheduled.')}
    >
      <div className="row">
        <TimeField
          label="First period (UTC)"
          initial={dayBefore}
          required
          onChange={(first) => setBounds({ ...bounds, first })}
        />
        <TimeField
          label="Last period (UTC)"
          initial={lastRated}
          required
          onChange={(last) => setBounds({ ...bounds, last })}
        />
      </div>
      <Field label="Reason" required value={reason} onChange={({ target }) => setReason(target.value)} />
      <Check
        label="Keep the stored quantities, and only price them again"
        checked={fromStored}
        onChange={setFromStored}
      />
      {!fromStored && (
        <Check
          label="Keep charges that were pushed through the API"
          checked={keepPushed}
          onChange={setKeepPushed}
        />
      )}
      {!fromStored && (
        <Check
          label="Drop the charges of periods for which the source has nothing now"
          checked={acceptEmpty}
          onChange={setAcceptEmpty}
        />
      )}
    </Confirmation>
  );
}
