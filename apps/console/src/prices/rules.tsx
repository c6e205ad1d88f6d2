import { PAGE_SIZE, useApi } from '../api/client';
import type { Row } from '../api/replies';
import { useAllowed } from '../session/identity';
import { useLocation, useOffset } from '../session/location';
import { useScopeNames, type ScopeNames } from '../session/scope-names';
import { Card } from '../ui/blocks';
import { SearchField } from '../ui/fields';
import { Segments } from '../ui/segments';
import { Empty, Loaded } from '../ui/states';
import { Pager, Table, type Column } from '../ui/table';
import { Labels } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { formatTime } from '../values/time';

/** A member is given the price alone. */
type Rule = Row<'GET v2/rates/own'> & Partial<Row<'GET v2/rates/rules'>>;

const STATUSES = { current: 'In force', planned: 'Planned', ended: 'Ended' };

function Conditions({
  rule: { field, value, level, tenant, group, description },
  nameOf,
}: {
  rule: Rule;
  nameOf: ScopeNames;
}) {
  const labels: [string, string][] = [];
  if (level !== null) labels.push([field ?? 'quantity', `≥ ${formatNumber(level)}`]);
  else if (field !== null) labels.push([field, value ?? '']);
  if (tenant !== null) labels.push(['scope', nameOf(tenant) ?? tenant]);
  if (group !== null) labels.push(['group', group]);
  return (
    <>
      {labels.length > 0 ? <Labels labels={labels} /> : <span className="muted">All usage</span>}
      {description && <small>{description}</small>}
    </>
  );
}

function History({ rule: { created_at, created_by, updated_by, deleted, deleted_by } }: { rule: Rule }) {
  return (
    <>
      {created_at && (
        <small>
          Added {formatTime(created_at)} by {created_by}
        </small>
      )}
      {updated_by && <small>Changed by {updated_by}</small>}
      {deleted && (
        <small>
          Deleted {formatTime(deleted)} by {deleted_by}
        </small>
      )}
    </>
  );
}

const columnsOf = (nameOf: ScopeNames): Column<Rule>[] => [
  { title: 'Type', className: 'title', cell: ({ service }) => <bdi>{service}</bdi> },
  { title: 'Applies to', cell: (rule) => <Conditions rule={rule} nameOf={nameOf} /> },
  {
    title: 'Price',
    className: 'tight',
    cell: ({ type, cost, per }) =>
      type === 'rate' ? (
        `× ${formatNumber(cost)}`
      ) : (
        <>
          {formatNumber(cost)} <span className="muted">per {per ?? 'period'}</span>
        </>
      ),
  },
  { title: 'From', className: 'tight', cell: ({ start }) => (start ? formatTime(start) : '–') },
  { title: 'Until', className: 'tight', cell: ({ end }) => (end ? formatTime(end) : '–') },
];

const HISTORY: Column<Rule> = {
  title: 'History',
  className: 'optional',
  cell: (rule) => <History rule={rule} />,
};

export function Rules() {
  const { searchParams } = useLocation();
  const status = searchParams.get('status') ?? 'current';
  const search = searchParams.get('search') ?? undefined;
  const seesAll = useAllowed('rates:list_rules');
  const rules = useApi(seesAll ? 'v2/rates/rules' : 'v2/rates/own', {
    status: seesAll ? status : undefined,
    search,
    offset: useOffset('offset'),
    limit: PAGE_SIZE,
  });
  const nameOf = useScopeNames(rules.data?.results.flatMap(({ tenant }) => tenant ?? []) ?? []);
  const actions = (
    <>
      {seesAll && <Segments label="Which rules" parameter="status" value={status} titles={STATUSES} />}
      <SearchField label="Search the rules" />
    </>
  );
  return (
    <Card title="Rules" actions={actions}>
      {!seesAll && (
        <p className="muted">
          A rule for a scope replaces the same rule for everyone. An account may have further terms.
        </p>
      )}
      <Loaded query={rules}>
        {({ total, results }) => (
          <>
            {results.length > 0 ? (
              <Table<Rule>
                label="Rules"
                stacks
                rows={results}
                columns={[...columnsOf(nameOf), seesAll && HISTORY]}
              />
            ) : (
              <Empty>No such rules.</Empty>
            )}
            <Pager count={results.length} total={total} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
