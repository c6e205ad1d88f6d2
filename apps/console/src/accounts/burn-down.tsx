import { usePrefetchQuery } from '@tanstack/react-query';
import type { ChartConfiguration } from 'chart.js';
import { useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { Canvas, CHART_LIBRARY, chartOptions, colorIn } from '../ui/chart';
import { Empty, Loaded } from '../ui/states';
import { formatMoney } from '../values/amounts';
import { DAY, formatDate, monthOf, parseTime } from '../values/time';

type Budget = Reply<'GET v2/budgets/{account}/{id}'>;

export function BurnDown({ account, id, month }: Pick<Budget, 'account' | 'id' | 'month'>) {
  usePrefetchQuery(CHART_LIBRARY);
  const path =
    `v2/budgets/${encodeURIComponent(account)}/${encodeURIComponent(id)}` as 'v2/budgets/{account}/{id}';
  return (
    <div className="stack">
      <h3>
        What is left of the budget “<bdi>{id}</bdi>”
      </h3>
      <Loaded query={useApi(path, { month })}>
        {(budget) =>
          budget.burn_down.length === 0 ? (
            <Empty>Nothing is rated yet.</Empty>
          ) : (
            <Canvas
              label={`What was left of ${id} after each day. The table above has the figures.`}
              data={budget}
              describe={lineOf}
            />
          )
        }
      </Loaded>
    </div>
  );
}

/** Every day of the budget has its place, so that the line shows how much time is left. */
function lineOf(
  canvas: HTMLCanvasElement,
  { burn_down, kind, from, until, month, digits }: Budget,
): ChartConfiguration {
  const [first, last] = kind === 'span' ? [from ?? month, until ?? month] : [month, month];
  const [begin, { end }] = [parseTime(`${first}-01`), monthOf(parseTime(`${last}-01`))];
  const days = Array.from({ length: (end - begin) / DAY }, (_, index) => begin + index * DAY);
  const left = new Map(burn_down.map(({ date, remaining }) => [parseTime(date), remaining]));
  const color = colorIn(canvas, 'series-1');
  return {
    type: 'line',
    data: {
      labels: days.map((day) => formatDate(day, '5 Nov')),
      datasets: [
        {
          data: days.map((day) => (left.has(day) ? Number(left.get(day)) : null)),
          borderColor: color,
          backgroundColor: color,
          pointRadius: 2,
          spanGaps: true,
        },
      ],
    },
    options: chartOptions(canvas, ({ dataIndex }) =>
      formatMoney(left.get(days[dataIndex] ?? 0) ?? '0', digits),
    ),
  };
}
