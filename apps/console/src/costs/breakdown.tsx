import { accountHref } from '../accounts/statement-parts';
import { PAGE_SIZE, useApi } from '../api/client';
import type { Row } from '../api/replies';
import { useSummary } from '../api/summary';
import { useAllowed, useIdentity } from '../session/identity';
import { Link, useLocation, useOffset } from '../session/location';
import { Card } from '../ui/blocks';
import { DownloadButton } from '../ui/download-button';
import { SearchField } from '../ui/fields';
import { Empty, Loaded } from '../ui/states';
import { Pager, Table } from '../ui/table';
import { Money, Named } from '../ui/values';
import { Decimal, formatNumber, percentOf } from '../values/amounts';
import { isoTime, type Span } from '../values/time';
import { costQuery } from './comparison';
import { useFileName } from './file-name';
import { useDimensions } from './dimensions';
import { ACCOUNT, hrefOf, pairOf, splitPair, UNGROUPED, type View } from './view';

export type CostRow = Row<'GET v2/costs'>;

const QUANTITIES_SHOWN = 3;

function Quantities({ quantities, withType }: Pick<CostRow, 'quantities'> & { withType: boolean }) {
  const more = quantities.length - QUANTITIES_SHOWN;
  return (
    <span className="labels">
      {quantities.slice(0, QUANTITIES_SHOWN).map(({ type, qty, unit }) => (
        <span key={type} className="label">
          {withType && <bdi className="muted">{type}</bdi>} {formatNumber(qty, 2)} <bdi>{unit}</bdi>
        </span>
      ))}
      {more > 0 && <small>and {more} more</small>}
    </span>
  );
}

export function Change({ cost, previous_cost }: Pick<CostRow, 'cost' | 'previous_cost'>) {
  const change = new Decimal(cost).minus(previous_cost);
  return change.isZero() ? <span className="muted">–</span> : <Money amount={change} signed />;
}

/** Leads to the charges of this value and of those before it in the row. An account leads to its statement. */
function GroupCell({
  view,
  keys,
  row,
  index,
}: {
  view: View;
  keys: readonly string[];
  row: CostRow;
  index: number;
}) {
  const { below } = useDimensions();
  const seesAccounts = useAllowed('statements:get');
  const value = row.group[index] ?? null;
  const text = <Named id={value} name={row.names[index]} />;
  if (keys[index] === ACCOUNT) {
    const month = isoTime(Math.min(view.span.end - 1, Date.now())).slice(0, 7);
    return seesAccounts && value !== null ? <Link href={accountHref(value, month)}>{text}</Link> : text;
  }
  const fixed = keys.slice(0, index + 1).filter((key) => key !== ACCOUNT);
  const pairs = fixed.flatMap((key) => pairOf(key, row.group[keys.indexOf(key)] ?? null) ?? []);
  if (pairs.length < fixed.length) return text;
  const filter = [...view.filter.filter((other) => !fixed.includes(splitPair(other)[0])), ...pairs];
  return <Link href={hrefOf({ span: view.span, filter, groupby: below(filter) })}>{text}</Link>;
}

export function Breakdown({ view, earlier }: { view: View; earlier?: Span }) {
  const { span, filter, groupby, thenby } = view;
  const { nameOf } = useDimensions();
  const { currency } = useIdentity();
  const keys = thenby && thenby !== groupby ? [groupby, thenby] : [groupby];
  const search = useLocation().searchParams.get('search') ?? undefined;
  const query = { ...costQuery(view, earlier), groupby: keys, search };
  const page = { offset: useOffset('offset'), limit: PAGE_SIZE };
  const groups = useApi('v2/costs', { ...query, ...page }, { enabled: earlier !== undefined });
  const total = useSummary({ span, filter }).data?.results[0]?.rate ?? '0';
  const shareCell = ({ cost }: CostRow) => {
    const percent = percentOf(cost, total)?.toFixed(1);
    return (
      percent && (
        <span className="share">
          <progress max={100} value={percent} aria-hidden /> <span>{percent}%</span>
        </span>
      )
    );
  };
  const by = keys.map((key) => (nameOf(key) === key ? key : nameOf(key).toLowerCase()));
  const title = `By ${by.join(' and ')}`;
  const name = useFileName('costs', view, ['by', ...by]);
  const actions = (
    <>
      <Link href={hrefOf({ span, filter, groupby: UNGROUPED })}>List single charges</Link>
      <SearchField label="Search the table" />
      <DownloadButton
        aria-label="The table as CSV"
        file={{ path: 'v2/costs', query: { ...query, format: 'csv' }, name: `${name}.csv` }}
      >
        CSV
      </DownloadButton>
    </>
  );
  return (
    <Card title={title} actions={actions}>
      <Loaded query={groups}>
        {({ results, total: count }) => (
          <>
            {results.length === 0 ? (
              <Empty>Nothing to list. Try another window, or fewer filters.</Empty>
            ) : (
              <Table
                label={title}
                rows={results}
                columns={[
                  ...keys.map((key, index) => ({
                    title: `Group ${index}`,
                    heading: nameOf(key),
                    className: 'name',
                    cell: (row: CostRow) => <GroupCell {...{ view, keys, row, index }} />,
                  })),
                  {
                    title: 'Quantity',
                    className: 'optional',
                    cell: (row) => (
                      <Quantities quantities={row.quantities} withType={!keys.includes('type')} />
                    ),
                  },
                  { title: 'Share', className: 'number optional', cell: shareCell },
                  { title: 'Change', className: 'number optional', cell: (row) => <Change {...row} /> },
                  {
                    title: `Cost, ${currency}`,
                    className: 'number',
                    cell: ({ cost }) => <Money amount={cost} />,
                  },
                ]}
              />
            )}
            <Pager count={results.length} total={count} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
