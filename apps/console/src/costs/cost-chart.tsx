import { useQuery } from '@tanstack/react-query';
import { BarController, BarElement, Chart } from 'chart.js';
import { useMemo } from 'react';
import { useScopeNames } from '../session/scope-names';
import { fetchSummary } from '../api/summary';
import { useIdentity } from '../session/identity';
import { Card } from '../ui/blocks';
import { Canvas, chartOptions, colorIn } from '../ui/chart';
import { Empty, Loaded } from '../ui/states';
import { LabelText } from '../ui/values';
import { formatMoney, type Amount } from '../values/amounts';
import { stackOf, type Series, type Stack } from './series';
import { ACCOUNT, pairOf, splitPair, UNGROUPED, type View } from './view';

Chart.register(BarController, BarElement);

const MOST_SERIES = 6;

/** Only the largest groups are fetched over time, however many there are. */
async function fetchStack({ span, filter }: View, key: string, signal: AbortSignal): Promise<Stack | null> {
  const [totals, largest] = await Promise.all([
    fetchSummary({ span, filter, groupby: ['time'] }, signal),
    fetchSummary({ span, filter, groupby: [key], sort: '-rate', limit: MOST_SERIES }, signal),
  ]);
  if (totals.results.length === 0) return null;
  const names = largest.results.flatMap(({ group }) => group[0] ?? []);
  const narrowed = [
    ...filter.filter((pair) => splitPair(pair)[0] !== key),
    ...names.flatMap((name) => pairOf(key, name) ?? []),
  ];
  const parts =
    names.length > 0
      ? await fetchSummary({ span, filter: narrowed, groupby: ['time', key] }, signal)
      : undefined;
  return stackOf(span, totals.results, names, parts?.results ?? []);
}

export function CostChart({ view }: { view: View }) {
  const { span, filter, groupby } = view;
  // The API cannot filter on an account, so the largest ones could not be fetched alone.
  const key = groupby === UNGROUPED || groupby === ACCOUNT ? 'type' : groupby;
  const stack = useQuery({
    queryKey: ['chart', span, filter, key],
    queryFn: ({ signal }) => fetchStack(view, key, signal),
  });
  return (
    <Card title={stack.data ? `Cost per ${stack.data.unit}` : 'Cost over time'} className="chart-card">
      <Loaded query={stack}>
        {(data) => (data ? <Bars stack={data} of={key} /> : <Empty>No charges in this window.</Empty>)}
      </Loaded>
    </Card>
  );
}

const colorOf = ({ isRest }: Series, index: number) => (isRest ? 'series-rest' : `series-${index + 1}`);

function Bars({ stack, of }: { stack: Stack; of: string }) {
  const { scope_key, digits } = useIdentity();
  const nameOf = useScopeNames(
    of === scope_key ? stack.series.flatMap(({ name, isRest }) => (isRest ? [] : name)) : [],
  );
  const names = stack.series.map(({ name }) => nameOf(name) ?? name);
  const drawing = useMemo(() => ({ ...stack, names, digits }), [stack, JSON.stringify(names)]);
  return (
    <>
      <Canvas
        label={`Stacked bars of the cost per ${stack.unit}. The table below has the figures.`}
        data={drawing}
        draw={draw}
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

function draw(
  canvas: HTMLCanvasElement,
  { buckets, series, names, digits }: Stack & { names: readonly string[]; digits: Amount },
): Chart {
  return new Chart(canvas, {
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
  });
}
