import { useState } from 'react';
import { useChange } from '../api/change';
import { PAGE_SIZE, call, useApi } from '../api/client';
import { useScopeNames } from '../session/scope-names';
import { useAllowed, useIdentity } from '../session/identity';
import { navigate, useLocation, useOffset, withParameters } from '../session/location';
import { Badge, Card } from '../ui/blocks';
import { Check, SearchField } from '../ui/fields';
import { Empty, Loaded, Problem } from '../ui/states';
import { Pager, Table, type Column } from '../ui/table';
import { Named } from '../ui/values';
import { countOf } from '../values/amounts';
import { formatDuration, formatTime, parseTime } from '../values/time';
import { ReprocessDialog } from './reprocess-dialog';
import { ResetDialog } from './reset-dialog';
import { NO_SCOPES, type Scope } from './scope';

const REFRESH_MS = 5000;

type Selection = ReadonlyMap<string, Scope>;

export function Scopes() {
  const { searchParams } = useLocation();
  const filter = {
    search: searchParams.get('search') ?? undefined,
    failing: searchParams.has('failing') || undefined,
  };
  const options = { whenEmpty: NO_SCOPES, refetchInterval: REFRESH_MS };
  const scopes = useApi('v2/scope', { ...filter, offset: useOffset('offset'), limit: PAGE_SIZE }, options);
  const failing = useApi('v2/scope', { failing: true, limit: 1 }, options).data?.total ?? '0';
  const [selection, select] = useState<Selection>(new Map());
  const actions = (
    <>
      <Check
        label="Failing only"
        checked={filter.failing === true}
        onChange={(only) => navigate(withParameters({ failing: only || undefined, offset: undefined }))}
      />
      <SearchField label="Search the scopes" />
    </>
  );
  return (
    <Card title="Scopes" actions={actions}>
      {failing !== '0' && (
        <p className="notice bad">Rating is held back by a failure in {countOf(failing, 'scope')}.</p>
      )}
      <Actions selection={selection} onDone={() => select(new Map())} />
      <Loaded query={scopes}>
        {({ total, results }) => (
          <>
            {results.length > 0 ? (
              <ScopeTable scopes={results} selection={selection} select={select} />
            ) : (
              <Empty>
                {filter.search || filter.failing
                  ? 'No scope matches.'
                  : 'No scopes yet. They appear once a processor has run.'}
              </Empty>
            )}
            <Pager count={results.length} total={total} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

function Actions({ selection, onDone }: { selection: Selection; onDone: () => void }) {
  const [action, setAction] = useState<'reprocess' | 'reset'>();
  const [outcome, setOutcome] = useState<string>();
  const dialog = {
    chosen: [...selection.values()],
    onClose: () => setAction(undefined),
    onDone: (message: string) => {
      setAction(undefined);
      setOutcome(message);
      onDone();
    },
  };
  const target = selection.size > 0 ? countOf(selection.size, 'scope') : 'all scopes';
  return (
    <>
      <div className="row">
        {useAllowed('schedule:task_reprocesses') && (
          <button onClick={() => setAction('reprocess')}>Reprocess {target}…</button>
        )}
        {useAllowed('scope:reset_state') && (
          <button onClick={() => setAction('reset')}>Reset {target}…</button>
        )}
        {selection.size > 0 && (
          <button className="quiet" onClick={onDone}>
            Clear the selection
          </button>
        )}
        <span role="status" className="muted">
          {outcome}
        </span>
      </div>
      {action === 'reprocess' && <ReprocessDialog {...dialog} />}
      {action === 'reset' && <ResetDialog {...dialog} />}
    </>
  );
}

function State({ scope }: { scope: Scope }) {
  if (!scope.active) return <Badge tone="plain">Paused</Badge>;
  if (scope.last_error) return <Badge tone="bad">Failing</Badge>;
  if (scope.pending_reset) return <Badge tone="warn">Reset pending</Badge>;
  return scope.lag_seconds === '0' ? (
    <Badge tone="good">Up to date</Badge>
  ) : (
    <Badge tone="warn">Behind</Badge>
  );
}

function ScopeTable({
  scopes,
  selection,
  select,
}: {
  scopes: readonly Scope[];
  selection: Selection;
  select: (selection: Selection) => void;
}) {
  const period = Number(useIdentity().period) * 1000;
  const pausing = useChange(({ scope_id, active }: Scope) =>
    call('v2/scope', { method: 'PATCH', body: { scope_id, active: !active } }),
  );
  const nameOf = useScopeNames(scopes.map(({ scope_id }) => scope_id));
  const box = (label: string, rows: readonly Scope[]) => {
    const active = rows.filter((scope) => scope.active);
    const checked = active.length > 0 && active.every(({ scope_id }) => selection.has(scope_id));
    const toggle = () => {
      const next = new Map(selection);
      for (const scope of active) {
        if (checked) next.delete(scope.scope_id);
        else next.set(scope.scope_id, scope);
      }
      select(next);
    };
    return (
      <input
        type="checkbox"
        aria-label={label}
        disabled={active.length === 0}
        checked={checked}
        onChange={toggle}
      />
    );
  };
  const columns: (Column<Scope> | false)[] = [
    {
      title: 'Select',
      heading: box('Select this page', scopes),
      className: 'narrow',
      cell: (scope) => box(`Select ${scope.scope_id}`, [scope]),
    },
    {
      title: 'Scope',
      className: 'title',
      cell: ({ scope_id }) => <Named id={scope_id} name={nameOf(scope_id)} />,
    },
    { title: 'State', cell: (scope) => <State scope={scope} /> },
    {
      title: 'Rated until',
      className: 'tight optional',
      cell: (scope) => formatTime(parseTime(scope.last_processed_timestamp) + period),
    },
    {
      title: 'Lag',
      className: 'tight',
      cell: ({ lag_seconds }) => (lag_seconds === '0' ? '–' : formatDuration(Number(lag_seconds))),
    },
    {
      title: 'Last error',
      className: 'message',
      cell: ({ last_error, next_retry }) =>
        last_error && (
          <>
            {last_error} {next_retry && <small>Next try {formatTime(next_retry)}</small>}
          </>
        ),
    },
    useAllowed('scope:patch_state') && {
      title: 'Rating',
      className: 'number',
      cell: (scope) => (
        <button className="quiet" onClick={() => pausing.mutate(scope)}>
          {scope.active ? 'Pause' : 'Resume'}
        </button>
      ),
    },
  ];
  return (
    <>
      <Problem error={pausing.error} />
      <Table label="Scopes" stacks rows={scopes} columns={columns} keyOf={({ scope_id }) => scope_id} />
    </>
  );
}
