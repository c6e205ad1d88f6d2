import { useScopeNames } from '../session/scope-names';
import { Figure } from '../ui/blocks';
import { Empty } from '../ui/states';
import { Table } from '../ui/table';
import { LabelText, Money, Named } from '../ui/values';
import { countOf } from '../values/amounts';
import { formatSpan } from '../values/time';
import type { Plan, Simulation } from './simulation';

const CHANGES_SHOWN = 200;

export function PlanReport({ plan }: { plan: Plan }) {
  const { changes, warnings, enables_module, module } = plan;
  return (
    <>
      {warnings.map((warning) => (
        <p key={warning} className="notice warn">
          {warning}
        </p>
      ))}
      {changes.length === 0 ? (
        <Empty>The draft changes no rule.</Empty>
      ) : (
        <Table
          label="Changes to the rules"
          stacks
          rows={changes.slice(0, CHANGES_SHOWN)}
          columns={[
            { title: 'Type', className: 'title', cell: ({ type }) => <bdi>{type}</bdi> },
            { title: 'Rule', cell: ({ subject }) => subject },
            { title: 'Before', cell: ({ before }) => <LabelText value={before} /> },
            { title: 'After', cell: ({ after }) => <LabelText value={after} /> },
          ]}
        />
      )}
      {changes.length > CHANGES_SHOWN && <p>And {countOf(changes.length - CHANGES_SHOWN, 'more change')}.</p>}
      {enables_module && <p>Applying it also enables the module {module}.</p>}
    </>
  );
}

export function SimulationReport({ simulation: { plan, result, span } }: { simulation: Simulation }) {
  const nameOf = useScopeNames(result.results.flatMap(({ scope_id }) => scope_id ?? []));
  return (
    <>
      <h3>Changes to the rules</h3>
      <PlanReport plan={plan} />
      <h3>
        {formatSpan(span)} under this draft{' '}
        <span className="muted">({countOf(result.points, 'charge')})</span>
      </h3>
      <div className="figures">
        <Figure title="As charged">
          <strong>
            <Money amount={result.old} />
          </strong>
        </Figure>
        <Figure title="With the draft">
          <strong>
            <Money amount={result.new} />
          </strong>
        </Figure>
        <Figure title="Difference">
          <strong>
            <Money amount={result.difference} signed />
          </strong>
        </Figure>
      </div>
      {result.results.length > 0 && (
        <Table
          label="Largest differences"
          rows={result.results}
          columns={[
            {
              title: 'Scope',
              cell: ({ scope_id }) => <Named id={scope_id} name={scope_id && nameOf(scope_id)} />,
            },
            { title: 'Type', cell: ({ type }) => <bdi>{type}</bdi> },
            { title: 'As charged', className: 'number optional', cell: (row) => <Money amount={row.old} /> },
            {
              title: 'With the draft',
              className: 'number optional',
              cell: (row) => <Money amount={row.new} />,
            },
            {
              title: 'Difference',
              className: 'number',
              cell: (row) => <Money amount={row.difference} signed />,
            },
          ]}
        />
      )}
    </>
  );
}
