import type { Kind, Layout } from './layout';
import { SACCT } from './sacct';

const DAY = 86_400;
const SAMPLE_TYPES = new Map<string, Kind>([
  ['gauge', 'level'],
  ['delta', 'amount'],
  ['cumulative', 'counter'],
]);

/** Margay's own: a time, a metric and a value in each row. */
const PLAIN: Layout = {
  columns: { time: ['time', 'timestamp', 'date'], metric: ['metric'], value: ['value', 'quantity', 'qty'] },
};

/** The FinOps Open Cost and Usage Specification, from version 1.0. */
const FOCUS: Layout = {
  columns: {
    time: ['ChargePeriodStart'],
    end: ['ChargePeriodEnd'],
    metric: ['ServiceName'],
    value: ['ConsumedQuantity'],
    scope: ['SubAccountId', 'BillingAccountId'],
    unit: ['ConsumedUnit'],
  },
  signature: [['ChargePeriodEnd']],
  hasBlanks: true,
  tags: 'Tags',
  resource: 'ResourceId',
  // Some providers write out the word. Margay puts an apostrophe before what looks like a formula.
  clean: (cell) => (cell === 'NULL' ? '' : cell.replace(/^'(?=[=+\-@\t\r\n])/, '')),
  kindOf: () => 'amount',
};

/** CloudEvents 1.0 in their JSON format, one to a line. */
const CLOUDEVENTS: Layout = {
  columns: { time: ['time'], metric: ['type'], value: ['data.value'], scope: ['subject'] },
  signature: [['id'], ['type'], ['specversion', 'subject']],
  id: ['source', 'id'],
  noise: ['id'],
  include: ['*.json'],
  isLog: true,
  hasBlanks: true,
  tags: 'data',
  kindOf: () => 'amount',
};

/** OpenCost's CSV export, with a row for each container and day in UTC. */
const OPENCOST: Layout = {
  columns: { time: ['Date'], scope: ['Namespace'] },
  signature: [['Namespace'], ['CPUCoreRequestAverage', 'CPUCoreUsageAverage', 'CPUCost']],
  hasBlanks: true,
  tags: 'Labels',
  resource: 'Pod',
  span(row, notation) {
    const begin = notation.time(row.cell('Date'));
    return { begin, end: begin + DAY };
  },
  isMetric: (column) => /^(?!label)\w*(average|bytes|cost|gpus)$/i.test(column),
  kindOf: (metric) => (/^network|cost$/i.test(metric) ? 'amount' : 'level'),
};

/** What Ceilometer's file publisher writes with `?json`. Its files may have any name. */
const CEILOMETER: Layout = {
  columns: { time: ['timestamp'], metric: ['name'], value: ['volume'], unit: ['unit'] },
  signature: [['resource_id'], ['volume'], ['resource_metadata']],
  id: ['id'],
  noise: ['id', 'monotonic_time'],
  include: ['*'],
  isLog: true,
  hasBlanks: true,
  tags: 'resource_metadata',
  resource: 'resource_id',
  kindOf: (_, row) => SAMPLE_TYPES.get(row.cell('type')),
};

export const LAYOUTS = {
  plain: PLAIN,
  sacct: SACCT,
  focus: FOCUS,
  cloudevents: CLOUDEVENTS,
  opencost: OPENCOST,
  ceilometer: CEILOMETER,
} as const;

export type LayoutName = keyof typeof LAYOUTS;
