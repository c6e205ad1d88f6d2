import { useState } from 'react';
import { useApi } from '../api/client';
import { useLongRequest } from '../api/progress';
import { useAllowed } from '../session/identity';
import { Card } from '../ui/blocks';
import { useDraft, YamlField } from '../ui/draft';
import { TimeField } from '../ui/fields';
import { Done, Loaded, Problem } from '../ui/states';
import type { Span, Time } from '../values/time';
import { ApplyDialog } from './apply-dialog';
import { simulate } from './simulation';
import { SimulationReport } from './simulation-report';

export function DraftCard({ span }: { span: Span }) {
  const current = useApi('v2/rates');
  const { edited, edit, outcome, discard } = useDraft('margay.draft');
  return (
    <Card title="Draft rate card" actions={discard}>
      <p className="muted">
        The whole price list as one document. Nothing changes until you have simulated and applied it.
      </p>
      <Loaded query={current}>
        {({ card }) => (
          <Editor
            card={edited ?? card}
            usage={span}
            onEdit={edit}
            onApplied={(message) => edit(null, message)}
          />
        )}
      </Loaded>
      <Done message={outcome} />
    </Card>
  );
}

interface EditorProps {
  card: string;
  usage: Span;
  onEdit: (card: string) => void;
  onApplied: (message: string) => void;
}

function Editor({ card, usage, onEdit, onApplied }: EditorProps) {
  const [from, setFrom] = useState<Time>();
  const [bounds, setBounds] = useState<Partial<Span>>(usage);
  const [isConfirming, setConfirming] = useState(false);
  const { request: simulation, progress, cancel } = useLongRequest(simulate);
  const { begin = NaN, end = NaN } = bounds;
  // What was simulated is what gets applied: any further edit asks for another simulation.
  const simulated =
    simulation.data?.draft.card === card && simulation.data.draft.from === from ? simulation.data : undefined;
  const changesSomething = simulated && (simulated.plan.changes.length > 0 || simulated.plan.enables_module);
  const applied = (message: string) => {
    setConfirming(false);
    simulation.reset();
    onApplied(message);
  };
  return (
    <>
      <YamlField label="Rate card" text={card} onEdit={onEdit} />
      <div className="row spread controls">
        <div className="row controls">
          <TimeField
            label="Simulate usage from (UTC)"
            initial={usage.begin}
            onChange={(begin) => setBounds({ ...bounds, begin })}
          />
          <TimeField
            label="Simulate usage until"
            initial={usage.end}
            onChange={(end) => setBounds({ ...bounds, end })}
          />
          <TimeField label="In force from (empty: now)" onChange={setFrom} />
        </div>
        <div className="row">
          <button
            className={simulated ? '' : 'primary'}
            disabled={simulation.isPending || !(begin < end)}
            onClick={() => simulation.mutate({ card, from, span: { begin, end } })}
          >
            Simulate
          </button>
          {useAllowed('rates:apply') && (
            <button
              className={simulated ? 'primary' : ''}
              disabled={!changesSomething}
              onClick={() => setConfirming(true)}
            >
              Apply…
            </button>
          )}
        </div>
      </div>
      {simulation.isPending && (
        <div className="row">
          <progress aria-label="Simulation" value={progress?.points} max={progress?.total} />
          <button onClick={cancel}>Cancel</button>
        </div>
      )}
      <Problem error={simulation.error} />
      {simulated && <SimulationReport simulation={simulated} />}
      {simulated && isConfirming && (
        <ApplyDialog draft={simulated.draft} onClose={() => setConfirming(false)} onApplied={applied} />
      )}
    </>
  );
}
