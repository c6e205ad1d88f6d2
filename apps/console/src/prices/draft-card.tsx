import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { useApi } from '../api/client';
import { useAllowed } from '../session/identity';
import { Card } from '../ui/blocks';
import { TimeField } from '../ui/fields';
import { Loaded, Problem } from '../ui/states';
import type { Span, Time } from '../values/time';
import { ApplyDialog } from './apply-dialog';
import { simulate, type Progress } from './simulation';
import { SimulationReport } from './simulation-report';

const DRAFT_KEY = 'margay.draft';

export function DraftCard({ span }: { span: Span }) {
  const current = useApi('v2/rates');
  const [edited, setEdited] = useState(() => sessionStorage.getItem(DRAFT_KEY));
  const [outcome, setOutcome] = useState<string>();
  const edit = (text: string | null, message?: string) => {
    if (text === null) sessionStorage.removeItem(DRAFT_KEY);
    else sessionStorage.setItem(DRAFT_KEY, text);
    setEdited(text);
    setOutcome(message);
  };
  const discard = edited !== null && <button onClick={() => edit(null)}>Discard the draft</button>;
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
      {outcome && (
        <p className="notice good" role="status">
          {outcome}
        </p>
      )}
    </Card>
  );
}

interface EditorProps {
  card: string;
  usage: Span;
  onEdit: (card: string) => void;
  onApplied: (message: string) => void;
}

/** Faults are reported by line, so it says which line the cursor is on. */
function CardText({ card, onEdit }: Pick<EditorProps, 'card' | 'onEdit'>) {
  const [line, setLine] = useState(1);
  return (
    <div className="field">
      <span>YAML, line {line}</span>
      <textarea
        aria-label="Rate card"
        rows={14}
        wrap="off"
        spellCheck={false}
        value={card}
        onChange={({ target }) => onEdit(target.value)}
        onSelect={({ currentTarget: { value, selectionStart } }) =>
          setLine(value.slice(0, selectionStart).split('\n').length)
        }
      />
    </div>
  );
}

function useSimulation() {
  const running = useRef<AbortController>(null);
  const [progress, setProgress] = useState<Progress>();
  const simulation = useMutation({
    mutationFn: ({ span, ...draft }: { card: string; from?: Time; span: Span }) => {
      running.current = new AbortController();
      setProgress(undefined);
      return simulate(draft, span, running.current.signal, setProgress);
    },
  });
  useEffect(() => () => running.current?.abort(), []);
  const cancel = () => {
    running.current?.abort();
    simulation.reset();
  };
  return { simulation, progress, cancel };
}

function Editor({ card, usage, onEdit, onApplied }: EditorProps) {
  const [from, setFrom] = useState<Time>();
  const [bounds, setBounds] = useState<Partial<Span>>(usage);
  const [isConfirming, setConfirming] = useState(false);
  const { simulation, progress, cancel } = useSimulation();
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
      <CardText card={card} onEdit={onEdit} />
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
