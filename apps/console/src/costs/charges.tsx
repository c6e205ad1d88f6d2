import { PAGE_SIZE, useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { Link, useOffset, withParameters } from '../session/location';
import { Card } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { Pager, Table } from '../ui/table';
import { Labels } from '../ui/values';
import { formatNumber } from '../values/amounts';
import { formatTime, isoTime, parseTime, spanQuery } from '../values/time';
import { labelsOf, type Point } from './point-labels';
import { pairOf, type View } from './view';

type Charge = Point & { readonly begin: string; readonly type: string };

/** The most keys that the API filters on. */
const MOST_KEYS = 32;

function chargesOf({ dataframes }: Reply<'GET v2/dataframes'>): Charge[] {
  return dataframes.flatMap(({ period: { begin }, usage }) =>
    Object.entries(usage).flatMap(([type, points]) => points.map((point) => ({ ...point, begin, type }))),
  );
}

/** A charge has no id: it is known by its period, type and labels. */
function explanationHref(charge: Charge): string {
  const pairs = labelsOf(charge).flatMap(([name, value]) => (name !== 'type' && pairOf(name, value)) || []);
  const label = [`type:${charge.type}`, ...pairs].slice(0, MOST_KEYS);
  return withParameters({ charge: isoTime(parseTime(charge.begin)), label });
}

export function Charges({ view: { span, filter } }: { view: View }) {
  const query = { ...spanQuery(span), filter, offset: useOffset('offset'), limit: PAGE_SIZE };
  const frames = useApi('v2/dataframes', query, { whenEmpty: { total: '0', dataframes: [] } });
  const unfiltered = (charge: Charge) =>
    labelsOf(charge).filter(([name, value]) => !filter.includes(`${name}:${value}`));
  return (
    <Card title="Single charges">
      <Loaded query={frames}>
        {(page) => {
          const charges = chargesOf(page);
          return (
            <>
              {charges.length === 0 ? (
                <Empty>Nothing to list. Try another window, or fewer filters.</Empty>
              ) : (
                <Table
                  label="Single charges"
                  stacks
                  rows={charges}
                  columns={[
                    { title: 'Period', className: 'tight title', cell: ({ begin }) => formatTime(begin) },
                    { title: 'Type', cell: ({ type }) => <bdi>{type}</bdi> },
                    charges.some((charge) => unfiltered(charge).length > 0) && {
                      title: 'Labels',
                      cell: (charge) => <Labels labels={unfiltered(charge)} />,
                    },
                    {
                      title: 'Quantity',
                      className: 'number',
                      cell: ({ vol }) => `${formatNumber(vol.qty, 6)} ${vol.unit}`,
                    },
                    {
                      title: 'Price',
                      className: 'number',
                      cell: ({ rating }) => formatNumber(rating.price, 6),
                    },
                    {
                      title: 'Why',
                      className: 'number',
                      cell: (charge) => <Link href={explanationHref(charge)}>Explain</Link>,
                    },
                  ]}
                />
              )}
              <Pager count={charges.length} total={page.total} />
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
