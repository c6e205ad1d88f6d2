import { useQuery } from '@tanstack/react-query';
import { shortfallOf, unratedFrom } from '../api/completeness';
import { extentQuery, type Extent } from '../api/extent';
import { useSummary, type SummaryRow } from '../api/summary';
import { useIdentity } from '../session/identity';
import { Badge, Figure } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Money } from '../ui/values';
import { percentOf, sum, type Decimal } from '../values/amounts';
import { formatDate, formatSpan, monthOf, type Span } from '../values/time';
import { useViewCompleteness } from './comparison';
import { paceSpan, projectMonth } from './projection';
import type { View } from './view';

const totalOf = (rows: readonly SummaryRow[]) => sum(rows.map(({ rate }) => rate));

function Headline({ amount, note }: { amount?: Decimal; note?: string }) {
  const { currency } = useIdentity();
  return (
    <>
      <strong>{amount ? <Money amount={amount} currency={currency} /> : '–'}</strong>
      {note && <small>{note}</small>}
    </>
  );
}

export function Totals({ view, earlier }: { view: View; earlier?: Span }) {
  const { span, filter } = view;
  const current = useSummary({ span, filter });
  const previous = useSummary({ span: earlier ?? span, filter, groupby: [] }, earlier !== undefined);
  const comparison = (before: Decimal) => {
    const share = current.data && percentOf(totalOf(current.data.results), before);
    return share ? `; this window is ${share.toFixed(0)}% of it` : '';
  };
  return (
    <div className="figures">
      <Figure title="Total">
        <Loaded query={current}>
          {({ results }) => (
            <>
              <Headline amount={totalOf(results)} />
              <Standing view={view} />
            </>
          )}
        </Loaded>
      </Figure>
      <Figure title="Previous window">
        <Loaded query={previous}>
          {({ results }) => (
            <Headline
              amount={totalOf(results)}
              note={earlier && formatSpan(earlier) + comparison(totalOf(results))}
            />
          )}
        </Loaded>
      </Figure>
      <Figure title="Month-end projection">
        <Projection view={view} />
      </Figure>
    </div>
  );
}

function Standing({ view }: { view: View }) {
  const state = useViewCompleteness(view);
  if (!state.isEnabled) return null;
  return (
    <Loaded query={state}>
      {(found) => (
        <small>
          {found.complete ? <Badge tone="good">Complete</Badge> : <Badge tone="warn">Incomplete</Badge>}{' '}
          {shortfallOf(found)}
        </small>
      )}
    </Loaded>
  );
}

function Projection({ view: { span, filter } }: { view: View }) {
  const month = monthOf(Math.max(span.begin, Math.min(span.end - 1, Date.now())));
  const name = formatDate(month.begin, 'November');
  const state = useViewCompleteness({ span: month, filter });
  const charges = useSummary({ span: month, filter });
  // How far the month is rated shows only in all charges: a resource's own end when it is deleted.
  const extent = useQuery(extentQuery(month));
  const headline = (total: Decimal, { first, last }: Extent) => {
    const isBehind = state.data && unratedFrom(state.data) !== undefined && last.end < month.end;
    if (month.end <= Date.now() && !isBehind) {
      const note = state.data?.complete ? 'this is its total' : 'its total may still change';
      return <Headline amount={total} note={`${name} has ended; ${note}`} />;
    }
    return (
      <AtPace {...{ month, filter, total, name }} pace={paceSpan({ begin: first.begin, end: last.end })} />
    );
  };
  if (state.isLoading) return <Loaded query={state}>{() => null}</Loaded>;
  return (
    <Loaded query={charges}>
      {({ results }) => (
        <Loaded query={extent}>
          {(rated) =>
            rated ? headline(totalOf(results), rated) : <Headline note={`Nothing is rated in ${name}`} />
          }
        </Loaded>
      )}
    </Loaded>
  );
}

interface PaceProps extends Pick<View, 'filter'> {
  month: Span;
  name: string;
  total: Decimal;
  pace: Span;
}

function AtPace({ month, name, filter, total, pace }: PaceProps) {
  return (
    <Loaded query={useSummary({ span: { begin: pace.begin, end: month.end }, filter })}>
      {({ results }) => (
        <Headline
          amount={projectMonth(total, totalOf(results), pace, month.end)}
          note={`${name}, at the pace of the week to ${formatDate(pace.end - 1, '5 Nov')}`}
        />
      )}
    </Loaded>
  );
}
