import { useState } from 'react';
import { call } from '../api/client';
import { Dialog } from '../ui/blocks';
import { TimeField } from '../ui/fields';
import { formatTime, isoTime, type Time } from '../values/time';
import { Confirmation, WithTargets, type ActionProps, type Targets } from './confirmation';

const END_OF_TIME = Date.UTC(9999, 11, 31);

export function ResetDialog({ chosen, onClose, onDone }: ActionProps) {
  return (
    <Dialog title="Reset" onClose={onClose}>
      <WithTargets chosen={chosen}>
        {(targets) => <ResetForm targets={targets} onDone={onDone} />}
      </WithTargets>
    </Dialog>
  );
}

function ResetForm({ targets, onDone }: { targets: Targets } & Pick<ActionProps, 'onDone'>) {
  const [from, setFrom] = useState<Time | undefined>(targets.lastRated);
  const begin = from ?? 0;
  const which = targets.ids ? { scope_id: targets.ids } : { all_scopes: true };
  return (
    <Confirmation
      targets={targets}
      span={from === undefined ? undefined : { begin, end: END_OF_TIME }}
      verb="Delete and rate again"
      consequence={
        `will be deleted: every period from ${formatTime(begin)} UTC on. They are then collected and rated again. ` +
        'Usage that the source no longer has is lost for good. So are pushed charges.'
      }
      send={() =>
        call('v2/scope', { method: 'PUT', body: { ...which, last_processed_timestamp: isoTime(begin) } })
      }
      onDone={() => onDone('The reset is scheduled.')}
    >
      <TimeField label="First period (UTC)" initial={targets.lastRated} required onChange={setFrom} />
    </Confirmation>
  );
}
