import { useQuery } from '@tanstack/react-query';
import { useIdentity, useReadsEverything } from '../session/identity';
import { Link, useLocation, withParameters } from '../session/location';
import { Card } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { Table } from '../ui/table';
import { Money, Named } from '../ui/values';
import { Decimal, type Amount } from '../values/amounts';
import { formatSpan, type Span } from '../values/time';
import { Change, type CostRow } from './breakdown';
import { changesQuery } from './comparison';
import { useDimensions } from './dimensions';
import { type View } from './view';

const part = (amount: Amount) => (new Decimal(amount).isZero() ? '–' : <Money amount={amount} signed />);

function causeOf({ quantities, previous_cost, usage_change, price_change }: CostRow): string {
  const [usage, price] = [new Decimal(usage_change), new Decimal(price_change)];
  if (quantities.length === 0) return 'Gone';
  if (price.abs().gt(usage.abs())) return price.gt(0) ? 'Higher price' : 'Lower price';
  if (new Decimal(previous_cost).isZero()) return 'New';
  return usage.gt(0) ? 'More usage' : 'Less usage';
}

/** It reads every resource of two windows, so it waits until it is asked for. */
export function WhatChanged({ view, earlier }: { view: View; earlier?: Span }) {
  const isOpen = useLocation().searchParams.has('changes');
  const toggle = (
    <Link href={withParameters({ changes: isOpen ? undefined : 'yes' })}>{isOpen ? 'Hide' : 'Show'}</Link>
  );
  return (
    <Card title="What changed" actions={toggle}>
      <p className="muted">
        The resources that moved the cost most{earlier && `, against ${formatSpan(earlier)}`}.
      </p>
      {isOpen && <Changes view={view} earlier={earlier} />}
    </Card>
  );
}

function Changes({ view, earlier }: { view: View; earlier?: Span }) {
  const { scope_key } = useIdentity();
  const { resources, isKnown } = useDimensions();
  const seesScopes = useReadsEverything();
  const changes = useQuery(changesQuery(view, isKnown ? earlier : undefined, scope_key, resources));
  return (
    <Loaded query={changes}>
      {({ results }) =>
        results.length === 0 ? (
          <Empty>Every resource costs what it did.</Empty>
        ) : (
          <Table
            label="What changed"
            rows={results}
            columns={[
              {
                title: 'Resource',
                cell: ({ group }) => <Named id={group.slice(2).filter(Boolean).join(', ') || null} />,
              },
              { title: 'Type', className: 'optional', cell: ({ group }) => <bdi>{group[1]}</bdi> },
              seesScopes && {
                title: 'Scope',
                className: 'optional',
                cell: ({ group, names }) => <Named id={group[0] ?? null} name={names[0]} />,
              },
              { title: 'Mainly', cell: causeOf },
              { title: 'By usage', className: 'number optional', cell: (row) => part(row.usage_change) },
              { title: 'By price', className: 'number optional', cell: (row) => part(row.price_change) },
              { title: 'Change', className: 'number', cell: (row) => <Change {...row} /> },
            ]}
          />
        )
      }
    </Loaded>
  );
}
