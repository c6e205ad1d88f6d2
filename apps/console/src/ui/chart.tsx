import { queryOptions, useQuery } from '@tanstack/react-query';
import type { ChartConfiguration } from 'chart.js';
import { useEffect, useRef } from 'react';
import { useTheme } from '../session/theme';
import { formatNumber } from '../values/amounts';
import { Loaded } from './states';

/** It is a third of the console's code. Prefetch it beside a chart's data. */
export const CHART_LIBRARY = queryOptions({
  queryKey: ['chart library'],
  queryFn: async () => (await import('./chart-library')).Chart,
  staleTime: 'static',
});

interface CanvasProps<Data> {
  label: string;
  data: Data;
  describe: (canvas: HTMLCanvasElement, data: Data) => ChartConfiguration;
}

/** A chart that is drawn anew for other data or another theme. */
export function Canvas<Data>({ label, data, describe }: CanvasProps<Data>) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  const library = useQuery(CHART_LIBRARY);
  const Chart = library.data;
  useEffect(() => {
    const chart = Chart && canvas.current && new Chart(canvas.current, describe(canvas.current, data));
    return () => chart?.destroy();
  }, [Chart, data, theme]);
  if (!library.isSuccess) return <Loaded query={library}>{() => null}</Loaded>;
  return (
    <div className="chart">
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}

export function colorIn(canvas: HTMLCanvasElement, name: string): string {
  return getComputedStyle(canvas).getPropertyValue(`--${name}`);
}

/** `label` gives the text of a tooltip, from the exact amounts. */
export function chartOptions(
  canvas: HTMLCanvasElement,
  label: (item: { datasetIndex: number; dataIndex: number }) => string,
) {
  const line = { color: colorIn(canvas, 'line') };
  const ticks = { color: colorIn(canvas, 'muted'), font: { family: getComputedStyle(canvas).fontFamily } };
  return {
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: 'index', intersect: false },
    scales: {
      x: {
        stacked: true,
        grid: { display: false },
        border: line,
        ticks: { ...ticks, maxRotation: 0, autoSkipPadding: 24 },
      },
      y: {
        stacked: true,
        beginAtZero: true,
        grid: line,
        border: { display: false },
        ticks: { ...ticks, maxTicksLimit: 6, callback: (value: number | string) => formatNumber(value, 12) },
      },
    },
    plugins: { tooltip: { callbacks: { label } } },
  } as const;
}
