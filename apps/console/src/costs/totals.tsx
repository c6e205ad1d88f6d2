import { useSummary, type SummaryRow } from '../api/summary';
import { Figure } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { Money } from '../ui/values';
import { countOf, percentOf, sum, type Decimal } from '../values/amounts';
import { formatDate, formatSpan, monthOf, previousSpan } from '../values/time';
import { projectMonth } from './projection';
import type { View } from './view';

const totalOf = (rows: readonly SummaryRow[]) => sum(rows.map(({ rate }) => rate));

function Headline({ amount, note }: { amount?: Decimal; note: string }) {
  return (
    <>
      <strong>{amount ? <Money amount={amount} /> : '–'}</strong>
      <small>{note}</small>
    </>
  );
}

export function Totals({ view }: { view: View }) {
  const { span, filter } = view;
  const earlier = previousSpan(span);
  const current = useSummary({ span, filter });
  const previous = useSummary({ span: earlier, filter });
  const comparison = (before: Decimal) => {
    const share = current.data && percentOf(totalOf(current.data.results), before);
    return share ? `; this window is ${share.toFixed(0)}% of it` : '';
  };
  return (
    <div className="figures">
      <Figure title="Total">
        <Loaded query={current}>
          {({ results }) => (
            <Headline amount={totalOf(results)} note={countOf(results[0]?.points ?? 0, 'charge')} />
          )}
        </Loaded>
      </Figure>
      <Figure title="Previous window">
        <Loaded query={previous}>
          {({ results }) => (
            <Headline amount={totalOf(results)} note={formatSpan(earlier) + comparison(totalOf(results))} />
          )}
        </Loaded>
      </Figure>
      <Figure title="Month-end projection">
        <Projection view={view} />
      </Figure>
    </div>
  );
}

function Projection({ view }: { view: View }) {
  const month = monthOf(Math.max(view.span.begin, Math.min(view.span.end - 1, Date.now())));
  const name = formatDate(month.begin, { month: 'long' });
  const charges = useSummary({ span: month, filter: view.filter, groupby: ['time'] });
  // How far the month is rated shows only in all charges: a resource's own end when it is deleted.
  const everything = useSummary({ span: month, filter: [], groupby: ['time'] });
  const headline = (own: readonly SummaryRow[], all: readonly SummaryRow[]) => {
    const [first, last] = [all[0], all.at(-1)];
    if (!first || !last) return <Headline note={`Nothing is rated in ${name}`} />;
    if (month.end <= Date.now())
      return <Headline amount={totalOf(own)} note={`${name} has ended; this is its total`} />;
    const amount = projectMonth(own, { begin: first.begin, end: last.end }, month.end);
    return (
      <Headline
        amount={amount}
        note={`${name}, at the pace of the week to ${formatDate(last.end - 1, { day: 'numeric', month: 'short' })}`}
      />
    );
  };
  return (
    <Loaded query={charges}>
      {(own) => <Loaded query={everything}>{(all) => headline(own.results, all.results)}</Loaded>}
    </Loaded>
  );
}
