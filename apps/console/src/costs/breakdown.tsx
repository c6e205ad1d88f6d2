import { useSummary, type SummaryRow } from '../api/summary';
import { Link, useOffset } from '../session/location';
import { Card } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { PAGE_SIZE, Pager, Table } from '../ui/table';
import { LabelText, Money } from '../ui/values';
import { formatNumber, percentOf } from '../values/amounts';
import { hrefOf, pairOf, splitPair, UNGROUPED, useDimensions, type View } from './view';

export function Breakdown({ view }: { view: View }) {
  const { span, filter, groupby } = view;
  const { nameOf, below } = useDimensions();
  const groups = useSummary({
    span,
    filter,
    groupby: [groupby],
    sort: '-rate',
    offset: useOffset('offset'),
    limit: PAGE_SIZE,
  });
  const total = useSummary({ span, filter }).data?.results[0]?.rate ?? '0';
  const nameCell = ({ group: [value = null] }: SummaryRow) => {
    const pair = pairOf(groupby, value);
    if (!pair) return <LabelText value={value} />;
    const narrower = [...filter.filter((other) => splitPair(other)[0] !== groupby), pair];
    return (
      <Link href={hrefOf({ span, filter: narrower, groupby: below(narrower) })}>
        <LabelText value={value} />
      </Link>
    );
  };
  const shareCell = ({ rate }: SummaryRow) => {
    const percent = percentOf(rate, total)?.toFixed(1);
    return (
      percent && (
        <span className="share">
          <progress max={100} value={percent} aria-hidden /> <span>{percent}%</span>
        </span>
      )
    );
  };
  const title = `By ${nameOf(groupby) === groupby ? groupby : nameOf(groupby).toLowerCase()}`;
  return (
    <Card
      title={title}
      actions={<Link href={hrefOf({ ...view, groupby: UNGROUPED })}>List single charges</Link>}
    >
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
                  { title: 'Group', heading: nameOf(groupby), cell: nameCell },
                  {
                    title: 'Charges',
                    className: 'number optional',
                    cell: ({ points }) => formatNumber(points),
                  },
                  { title: 'Share', className: 'number optional', cell: shareCell },
                  { title: 'Cost', className: 'number', cell: ({ rate }) => <Money amount={rate} /> },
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
