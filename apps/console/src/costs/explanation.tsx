import { useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { navigate, useLocation, withParameters } from '../session/location';
import { Dialog } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { Table } from '../ui/table';
import { Labels } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { formatTime, parseTime, spanQuery, type Time } from '../values/time';
import { labelsOf } from './point-labels';

type Explanation = Reply<'GET v2/explain'>['explanations'][number];
type Step = Explanation['modules'][number]['steps'][number];

/** Open while the address names a `charge`, by the begin of its period and each `label`. */
export function ExplanationDialog() {
  const { searchParams } = useLocation();
  const begin = parseTime(searchParams.get('charge') ?? '');
  if (Number.isNaN(begin)) return null;
  return (
    <Dialog
      title="Why this charge"
      onClose={() => navigate(withParameters({ charge: undefined, label: undefined }))}
    >
      <Explanations begin={begin} filter={searchParams.getAll('label')} />
    </Dialog>
  );
}

function Explanations({ begin, filter }: { begin: Time; filter: string[] }) {
  const found = useApi(
    'v2/explain',
    { ...spanQuery({ begin, end: begin + 1000 }), filter },
    { whenEmpty: { total: '0', explanations: [] } },
  );
  return (
    <Loaded query={found}>
      {({ explanations }) =>
        explanations.length === 0 ? (
          <Empty>There is no such charge. Its period may have been rated again.</Empty>
        ) : (
          explanations.map((explanation, index) => (
            <ExplanationDetails key={index} explanation={explanation} />
          ))
        )
      }
    </Loaded>
  );
}

function ExplanationDetails({ explanation }: { explanation: Explanation }) {
  const { type, qty, unit, begin, end, price, computed_price, reproduced, notes, modules } = explanation;
  return (
    <div className="stack">
      <p>
        <strong>
          {formatNumber(qty)} <bdi>{unit}</bdi>
        </strong>
        {type !== unit && (
          <>
            {' '}
            of <bdi>{type}</bdi>
          </>
        )}
        , from {formatTime(begin)} to {formatTime(end)} UTC
      </p>
      <Labels labels={labelsOf(explanation)} />
      {modules
        .filter(({ steps, amount }) => steps.length > 0 || amount !== '0')
        .map(({ module, amount, steps }) => (
          <Table<Step>
            key={module}
            label={`Steps of ${module}`}
            rows={steps.length > 0 ? steps : [{ text: 'Change to the price', amount, rule: null }]}
            columns={[
              {
                title: module,
                cell: ({ text, rule }) => (
                  <span className={rule?.counted === false ? 'muted' : ''}>{text}</span>
                ),
              },
              {
                title: 'Amount',
                className: 'number',
                cell: (step) => step.amount !== null && formatNumber(step.amount, 18),
              },
            ]}
          />
        ))}
      <p className="row spread result">
        <span>Charged</span> <data value={price}>{formatNumber(price)}</data>
      </p>
      {!reproduced && computed_price !== null && (
        <p className="notice warn">
          The rules give {formatNumber(computed_price)}, which is not the stored price.
        </p>
      )}
      {notes.map((note) => (
        <p key={note} className="muted">
          {note}
        </p>
      ))}
    </div>
  );
}
