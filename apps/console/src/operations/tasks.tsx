import { useChange } from '../api/change';
import { PAGE_SIZE, call, useApi } from '../api/client';
import type { Row } from '../api/replies';
import { useAllowed } from '../session/identity';
import { useOffset } from '../session/location';
import { useScopeNames } from '../session/scope-names';
import { Badge, Card } from '../ui/blocks';
import { Empty, Loaded, Problem } from '../ui/states';
import { Pager, Table, type Column } from '../ui/table';
import { Named } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { formatTime } from '../values/time';

type Task = Row<'GET v2/task/reprocesses'>;

const BUSY_REFRESH_MS = 1000;
const IDLE_REFRESH_MS = 10_000;

const isPending = ({ status }: Task) => status === 'pending';

function State({ task: { status, last_error, periods_done } }: { task: Task }) {
  if (status === 'finished') return <Badge tone="good">Finished</Badge>;
  if (status === 'cancelled') return <Badge tone="plain">Cancelled</Badge>;
  if (status === 'stopped') return <Badge tone="bad">Stopped</Badge>;
  if (last_error) return <Badge tone="bad">Retrying</Badge>;
  return <Badge tone="warn">{periods_done === '0' ? 'Waiting' : 'Running'}</Badge>;
}

const COLUMNS: Column<Task>[] = [
  {
    title: 'State',
    className: 'message',
    cell: (task) => (
      <>
        <State task={task} /> {task.last_error && <small>{task.last_error}</small>}
      </>
    ),
  },
  {
    title: 'Progress',
    className: 'tight',
    cell: ({ periods_done: done, periods_total: total }) => (
      <>
        <progress aria-label="Periods replaced" value={done} max={total} />
        <small>
          {formatNumber(done)} of {formatNumber(total)} periods
        </small>
      </>
    ),
  },
  {
    title: 'Periods',
    className: 'tight optional',
    cell: (task) => (
      <>
        {formatTime(task.start_reprocess_time)} <small>to {formatTime(task.end_reprocess_time)}</small>
      </>
    ),
  },
  {
    title: 'Reason',
    className: 'optional',
    cell: (task) => (
      <>
        {task.reason}{' '}
        <small>
          {formatTime(task.created_at)} by {task.created_by}
        </small>
      </>
    ),
  },
];

export function Tasks() {
  // The API gives no total here, so one more row is asked for than is shown.
  const query = { offset: useOffset('tasks'), limit: PAGE_SIZE + 1 };
  const tasks = useApi('v2/task/reprocesses', query, {
    refetchInterval: ({ state }) => (state.data?.results.some(isPending) ? BUSY_REFRESH_MS : IDLE_REFRESH_MS),
  });
  const cancelling = useChange(({ task_id }: Task) =>
    call(`v2/task/reprocesses/${task_id}/cancel`, { method: 'POST' }),
  );
  const nameOf = useScopeNames(tasks.data?.results.map(({ scope_id }) => scope_id) ?? []);
  const scopeColumn: Column<Task> = {
    title: 'Scope',
    className: 'title',
    cell: ({ scope_id }) => <Named id={scope_id} name={nameOf(scope_id)} />,
  };
  const cancelColumn: Column<Task> | false = useAllowed('schedule:task_reprocesses') && {
    title: 'Action',
    className: 'number',
    cell: (task) =>
      isPending(task) && (
        <button className="quiet" onClick={() => cancelling.mutate(task)}>
          Cancel
        </button>
      ),
  };
  return (
    <Card title="Reprocessing tasks">
      <Problem error={cancelling.error} />
      <Loaded query={tasks}>
        {({ results }) => (
          <>
            {results.length > 0 ? (
              <Table
                label="Reprocessing tasks"
                stacks
                rows={results.slice(0, PAGE_SIZE)}
                columns={[scopeColumn, ...COLUMNS, results.some(isPending) && cancelColumn]}
                keyOf={({ task_id }) => task_id}
              />
            ) : (
              <Empty>Nothing has been reprocessed.</Empty>
            )}
            <Pager
              parameter="tasks"
              count={Math.min(results.length, PAGE_SIZE)}
              hasMore={results.length > PAGE_SIZE}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
