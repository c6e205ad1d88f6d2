import { useQuery } from '@tanstack/react-query';
import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js';
import { useEffect, useRef } from 'react';
import { fetchSummary } from '../api/summary';
import { useTheme } from '../session/theme';
import { Card } from '../ui/blocks';
import { Empty, Loaded } from '../ui/states';
import { LabelText } from '../ui/values';
import { formatMoney } from '../values/amounts';
import { stackOf, type Series, type Stack } from './series';
import { pairOf, splitPair, UNGROUPED, type View } from './view';

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

const MOST_SERIES = 6;

/** Only the largest groups are fetched over time, however many there are. */
async function fetchStack({ span, filter, groupby }: View, signal: AbortSignal): Promise<Stack | null> {
  const key = groupby === UNGROUPED ? 'type' : groupby;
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
  const stack = useQuery({ queryKey: ['chart', view], queryFn: ({ signal }) => fetchStack(view, signal) });
  return (
    <Card title={stack.data ? `Cost per ${stack.data.unit}` : 'Cost over time'} className="chart-card">
      <Loaded query={stack}>
        {(data) => (data ? <Bars stack={data} /> : <Empty>No charges in this window.</Empty>)}
      </Loaded>
    </Card>
  );
}

const colorOf = ({ isRest }: Series, index: number) => (isRest ? 'series-rest' : `series-${index + 1}`);

function Bars({ stack }: { stack: Stack }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const chart = canvas.current && draw(canvas.current, stack);
    return () => chart?.destroy();
  }, [stack, theme]);
  return (
    <>
      <div className="chart">
        <canvas
          ref={canvas}
          role="img"
          aria-label={`Stacked bars of the cost per ${stack.unit}. The table below has the figures.`}
        />
      </div>
      <ul className="legend">
        {stack.series.map((series, index) => (
          <li key={index} className={colorOf(series, index)}>
            <LabelText value={series.name} />
          </li>
        ))}
      </ul>
    </>
  );
}

function draw(canvas: HTMLCanvasElement, { buckets, series }: Stack): Chart {
  const style = getComputedStyle(canvas);
  const color = (name: string) => style.getPropertyValue(`--${name}`);
  const ticks = { color: color('muted'), font: { family: style.fontFamily } };
  return new Chart(canvas, {
    type: 'bar',
    data: {
      labels: [...buckets],
      datasets: series.map((each, index) => ({
        data: each.amounts.map((amount) => amount.toNumber()),
        backgroundColor: color(colorOf(each, index)),
        maxBarThickness: 48,
        categoryPercentage: 0.86,
      })),
    },
    options: {
      animation: false,
      locale: 'en',
      maintainAspectRatio: false,
      interaction: { mode: 'index', intersect: false },
      scales: {
        x: {
          stacked: true,
          grid: { display: false },
          border: { color: color('line') },
          ticks: { ...ticks, maxRotation: 0, autoSkipPadding: 24 },
        },
        y: {
          stacked: true,
          grid: { color: color('line') },
          border: { display: false },
          ticks: { ...ticks, maxTicksLimit: 6 },
        },
      },
      plugins: {
        tooltip: {
          callbacks: {
            label: ({ datasetIndex, dataIndex }) => {
              const { name = '', amounts = [] } = series[datasetIndex] ?? {};
              return ` ${name.slice(0, 60)}: ${formatMoney(amounts[dataIndex] ?? '0')}`;
            },
          },
        },
      },
    },
  });
}
