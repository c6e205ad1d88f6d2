import { CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js';
import { useEffect, useRef } from 'react';
import { useTheme } from '../session/theme';

Chart.register(CategoryScale, LinearScale, Tooltip);

interface CanvasProps<Data> {
  label: string;
  data: Data;
  draw: (canvas: HTMLCanvasElement, data: Data) => { destroy(): void };
}

/** A chart that is drawn anew for other data or another theme. */
export function Canvas<Data>({ label, data, draw }: CanvasProps<Data>) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const chart = canvas.current && draw(canvas.current, data);
    return () => chart?.destroy();
  }, [data, theme]);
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
    locale: 'en',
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
        ticks: { ...ticks, maxTicksLimit: 6 },
      },
    },
    plugins: { tooltip: { callbacks: { label } } },
  } as const;
}
