import { PAGE_SIZE, searchOf, useApi } from '../api/client';
import { useAllowed } from '../session/identity';
import { Link, useOffset } from '../session/location';
import { Card } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Pager, Table } from '../ui/table';
import { Labels } from '../ui/values';
import { countOf, formatNumber } from '../values/amounts';
import { formatSpan, formatTime, spanQuery, type Span } from '../values/time';

/** One line beside the costs, which are too low by that much. */
export function UnpricedNotice({ span, filter }: { span: Span; filter: readonly string[] }) {
  const query = { ...spanQuery(span), filter, limit: 1 };
  const { data, error } = useApi('v2/unpriced', query, {
    enabled: useAllowed('unpriced:get'),
  });
  if (error) return <p className="notice warn">Could not look for unpriced usage: {error.message}</p>;
  if (!data?.results.length) return null;
  return (
    <p className="notice warn">
      <span>
        <strong>{countOf(data.total, 'kind')} of usage had no price</strong> in this window, and cost nothing.
      </span>
      <Link href={`./prices?${searchOf(spanQuery(span))}`}>See the unpriced usage</Link>
    </p>
  );
}

export function UnpricedCard({ span }: { span: Span }) {
  const unpriced = useApi('v2/unpriced', {
    ...spanQuery(span),
    offset: useOffset('unpriced'),
    limit: PAGE_SIZE,
  });
  return (
    <Loaded query={unpriced}>
      {({ total, results }) =>
        total === '0' ? (
          <p className="notice good">No usage of {formatSpan(span)} lacks a price.</p>
        ) : (
          <Card
            title="Unpriced usage"
            className="warn"
            actions={<span className="muted">{formatSpan(span)}</span>}
          >
            <p>No rule covered this usage, so it cost nothing. Give it a price in the draft below.</p>
            <Table
              label="Unpriced usage"
              rows={results}
              columns={[
                { title: 'Type', cell: ({ type }) => <bdi>{type}</bdi> },
                { title: 'Labels', cell: ({ labels }) => <Labels labels={Object.entries(labels)} /> },
                {
                  title: 'Quantity',
                  className: 'number',
                  cell: ({ qty, unit }) => `${formatNumber(qty, 2)} ${unit}`,
                },
                { title: 'Scopes', className: 'number optional', cell: ({ scopes }) => formatNumber(scopes) },
                { title: 'Last seen', className: 'number optional', cell: ({ last }) => formatTime(last) },
              ]}
            />
            <Pager parameter="unpriced" count={results.length} total={total} />
          </Card>
        )
      }
    </Loaded>
  );
}
