import { usePrefetchQuery, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ChartConfiguration } from 'chart.js';
import { useMemo } from 'react';
import { extentQuery, type Extent } from '../api/extent';
import type { Reply } from '../api/replies';
import { useSummary } from '../api/summary';
import { useIdentity } from '../session/identity';
import { Card } from '../ui/blocks';
import { Canvas, CHART_LIBRARY, chartOptions, colorIn } from '../ui/chart';
import { Empty, Loaded } from '../ui/states';
import { LabelText } from '../ui/values';
import { formatMoney, type Amount } from '../values/amounts';
import type { Span } from '../values/time';
import { dearestQuery } from './comparison';
import { drawnSpan, resolutionFor, stackOf, unitOf, type Series, type Stack } from './series';
import { ACCOUNT, pairOf, splitPair, UNGROUPED, type View } from './view';

const MOST_SERIES = 6;
const MOST_SCOPES = 100;

type Dearest = UseQueryResult<Reply<'GET v2/costs'>>;

function largestOf({ data }: Dearest) {
  return (data?.results ?? [])
    .filter(({ quantities }) => quantities.length > 0)
    .slice(0, MOST_SERIES)
    .flatMap(({ group: [id], names: [name], scopes }) =>
      typeof id === 'string' ? { id, name: name ?? id, scopes } : [],
    );
}

/** The API cannot filter on an account, so accounts are fetched by their scopes, if those are known and few. */
function scopesOf(accounts: ReturnType<typeof largestOf>): string[] | undefined {
  const all = accounts.flatMap(({ scopes }) => scopes ?? []);
  return accounts.every(({ scopes }) => scopes) && all.length <= MOST_SCOPES ? all : undefined;
}

export function CostChart({ view, earlier }: { view: View; earlier?: Span }) {
  const { span, filter, groupby } = view;
  usePrefetchQuery(CHART_LIBRARY);
  const extent = useQuery(extentQuery(span, filter));
  const accounts = useQuery(dearestQuery(view, earlier, groupby === ACCOUNT ? ACCOUNT : undefined));
  const byType =
    groupby === UNGROUPED || (groupby === ACCOUNT && accounts.isSuccess && !scopesOf(largestOf(accounts)));
  const key = byType ? 'type' : groupby;
  const dearest = useQuery(dearestQuery(view, earlier, key));
  const rated = extent.data;
  const unit = rated && unitOf(drawnSpan(span, rated), rated.first);
  return (
    <Card title={unit ? `Cost per ${unit}` : 'Cost over time'} className="chart-card">
      <Loaded query={extent}>
        {(found) =>
          found ? (
            <OverTime {...{ view, dearest }} extent={found} of={key} />
          ) : (
            <Empty>No charges in this window.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

interface OverTimeProps {
  view: View;
  extent: Extent;
  dearest: Dearest;
  of: string;
}

/** Only the largest groups are fetched over time, however many there are. */
function OverTime({ view: { span, filter }, extent, dearest, of: key }: OverTimeProps) {
  const drawn = drawnSpan(span, extent);
  const overTime = { span, resolution: resolutionFor(drawn, extent.first) };
  const { scope_key } = useIdentity();
  const largest = largestOf(dearest);
  const ids = largest.map(({ id }) => id);
  const [label, values] = key === ACCOUNT ? [scope_key, scopesOf(largest) ?? []] : [key, ids];
  const pairs =
    Number(dearest.data?.total) === ids.length ? [] : values.flatMap((value) => pairOf(label, value) ?? []);
  const narrowed =
    pairs.length > 0 ? [...filter.filter((pair) => splitPair(pair)[0] !== label), ...pairs] : filter;
  const totals = useSummary({ ...overTime, filter, groupby: ['time'] });
  const parts = useSummary(
    { ...overTime, filter: narrowed, groupby: ids.length > 0 ? ['time', key] : ['time'] },
    dearest.isSuccess,
  );
  const stack = useMemo(
    () =>
      totals.data && parts.data && stackOf(drawn, extent.first, totals.data.results, ids, parts.data.results),
    [totals.data, parts.data, dearest.data, extent],
  );
  const waiting = [dearest, totals, parts].find(({ isSuccess }) => !isSuccess);
  if (waiting || !stack) return <Loaded<unknown> query={waiting ?? parts}>{() => null}</Loaded>;
  return <Bars stack={stack} names={stack.series.map(({ name }, index) => largest[index]?.name ?? name)} />;
}

const colorOf = ({ isRest }: Series, index: number) => (isRest ? 'series-rest' : `series-${index + 1}`);

function Bars({ stack, names }: { stack: Stack; names: readonly string[] }) {
  const { digits } = useIdentity();
  const drawing = useMemo(() => ({ ...stack, names, digits }), [stack, JSON.stringify(names)]);
  return (
    <>
      <Canvas
        label={`Stacked bars of the cost per ${stack.unit}. The table below has the figures.`}
        data={drawing}
        describe={barsOf}
      />
      <ul className="legend">
        {stack.series.map((series, index) => (
          <li key={index} className={colorOf(series, index)}>
            <LabelText value={names[index] ?? null} />
          </li>
        ))}
      </ul>
    </>
  );
}

function barsOf(
  canvas: HTMLCanvasElement,
  { buckets, series, names, digits }: Stack & { names: readonly string[]; digits: Amount },
): ChartConfiguration {
  return {
    type: 'bar',
    data: {
      labels: [...buckets],
      datasets: series.map((each, index) => ({
        data: each.amounts.map((amount) => amount.toNumber()),
        backgroundColor: colorIn(canvas, colorOf(each, index)),
        maxBarThickness: 48,
        categoryPercentage: 0.86,
      })),
    },
    options: chartOptions(canvas, ({ datasetIndex, dataIndex }) => {
      const amount = series[datasetIndex]?.amounts[dataIndex] ?? '0';
      return ` ${names[datasetIndex]?.slice(0, 60)}: ${formatMoney(amount, digits)}`;
    }),
  };
}
