import { createHash } from 'node:crypto';
import { Decimal, formatTime, roundAmount } from '@margay/sdk';

export const HOUR = 3600;
export const BEGIN = Date.UTC(2026, 5, 1) / 1000;
/** Seconds into each hour. None is on the hour, where Prometheus 2 counts a sample in both periods. */
export const SAMPLE_OFFSETS = [450, 1350, 2250, 3150];

export interface Workload {
  readonly projects: number;
  readonly hours: number;
}

export const METRICS = {
  instance_up: { type: 'instance', each: 20, unit: 'instance', method: 'max', label: 'flavor' },
  volume_bytes: { type: 'volume', each: 20, unit: 'GiB', method: 'max', label: 'volume_type' },
  egress_bytes: { type: 'egress', each: 10, unit: 'GiB', method: 'sum', label: 'network' },
} as const;
export type Metric = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as Metric[];
export const RESOURCES_IN_PROJECT = 50;

const GIB = 2 ** 30;
const VOLUME_GIB = [1, 8, 10, 20, 40, 50, 80, 100, 250, 500, 1000];
const FLAVOR_COSTS = Array.from({ length: 30 }, (_, i) => [`flavor-${i}`, `0.${1013 + 271 * i}`] as const);
const VOLUME_COSTS = Object.entries({ hdd: '0.00005', ssd: '0.00015', nvme: '0.00032' });
/** No level equals a size, since CloudKitty's inexact factor puts such a volume just below it. */
const VOLUME_DISCOUNTS = [
  [90, '0.95'],
  [400, '0.9'],
] as const;
const EGRESS_COST = '0.02';
const [CHANGED_FLAVOR, CHANGED_COST] = ['flavor-7', '0.5'];
const DISCOUNTED_PROJECTS = 4;
const DISCOUNT = '0.8';

export interface Resource {
  readonly metric: Metric;
  readonly project: number;
  readonly id: string;
  /** The value of the metric's `label`. */
  readonly kind: string;
  readonly seed: number;
}

const digest = (text: string) => createHash('md5').update(`margay-bench ${text}`).digest('hex');

export const projectId = (project: number) => digest(`project ${project}`);
export const projectIds = ({ projects }: Workload) =>
  Array.from({ length: projects }, (_, i) => projectId(i));
export const pointsOf = ({ projects, hours }: Workload) => projects * hours * RESOURCES_IN_PROJECT;
export const endOf = ({ hours }: Workload) => BEGIN + hours * HOUR;
export const windowOf = (workload: Workload) =>
  `begin=${formatTime(BEGIN)}&end=${formatTime(endOf(workload))}`;
export const describeWorkload = ({ projects, hours }: Workload) => `${projects} x ${hours} h`;

export function resourcesOf(project: number, metric: Metric): Resource[] {
  return Array.from({ length: METRICS[metric].each }, (_, index) => {
    const hex = digest(`${project} ${metric} ${index}`);
    const seed = parseInt(hex.slice(0, 7), 16);
    const kinds = { instance_up: FLAVOR_COSTS, volume_bytes: VOLUME_COSTS, egress_bytes: [['public']] }[
      metric
    ];
    const id = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return { metric, project, id, kind: kinds[seed % kinds.length][0], seed };
  });
}

export function* allResources({ projects }: Workload): Generator<Resource> {
  for (const metric of METRIC_NAMES)
    for (let project = 0; project < projects; project++) yield* resourcesOf(project, metric);
}

function noise(seed: number, step: number): number {
  let bits = Math.imul(seed ^ Math.imul(step + 1, 0x9e3779b1), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** One hour's samples. An instance is off for one hour in ten, and a port's traffic never repeats. */
export function samplesOf({ metric, seed }: Resource, hour: number): number[] {
  return SAMPLE_OFFSETS.map((_, index) => {
    if (metric === 'instance_up') return Number(noise(seed, hour) % 10 > 0);
    return metric === 'volume_bytes'
      ? VOLUME_GIB[seed % VOLUME_GIB.length] * GIB
      : noise(seed, hour * 4 + index) >>> 2;
  });
}

/** What the source gives for one hour. */
export function valueOf(resource: Resource, hour: number): number {
  const samples = samplesOf(resource, hour);
  return resource.metric === 'egress_bytes' ? samples.reduce((a, b) => a + b) : Math.max(...samples);
}

export function quantityOf({ metric }: Resource, value: number): Decimal {
  return metric === 'instance_up' ? new Decimal(value) : roundAmount(new Decimal(value).div(GIB));
}

const COSTS = new Map<string, string>([...FLAVOR_COSTS, ...VOLUME_COSTS, ['public', EGRESS_COST]]);

/** The price by plain arithmetic, with no rating code. */
export function priceOf({ metric, kind, project }: Resource, quantity: Decimal, changed = false): Decimal {
  const discount = {
    instance_up: project < DISCOUNTED_PROJECTS ? DISCOUNT : '1',
    volume_bytes: VOLUME_DISCOUNTS.findLast(([level]) => quantity.gte(level))?.[1] ?? '1',
    egress_bytes: '1',
  }[metric];
  const cost = changed && kind === CHANGED_FLAVOR ? CHANGED_COST : (COSTS.get(kind) as string);
  return roundAmount(quantity.times(cost).times(discount));
}

const totals = new Map<string, Decimal>();

/** The exact bill under {@link RULES}, or under {@link CHANGED_RULES}. */
export function expectedTotal(workload: Workload, changed = false): Decimal {
  const key = `${describeWorkload(workload)} ${changed}`;
  let total = totals.get(key);
  if (total) return total;
  total = new Decimal(0);
  for (const resource of allResources(workload)) {
    const hoursByValue = new Map<number, number>();
    for (let hour = 0; hour < workload.hours; hour++) {
      const value = valueOf(resource, hour);
      hoursByValue.set(value, (hoursByValue.get(value) ?? 0) + 1);
    }
    for (const [value, hours] of hoursByValue)
      total = total.plus(priceOf(resource, quantityOf(resource, value), changed).times(hours));
  }
  totals.set(key, total);
  return total;
}

export interface Rule {
  readonly service: string;
  readonly type: 'flat' | 'rate';
  readonly cost: string;
  readonly field?: string;
  readonly value?: string;
  readonly level?: number;
  readonly tenant?: string;
}

const flavorRule = (value: string, cost: string): Rule => ({
  service: 'instance',
  field: 'flavor',
  value,
  type: 'flat',
  cost,
});
const discountRule = (tenant: string): Rule => ({
  service: 'instance',
  tenant,
  type: 'rate',
  cost: DISCOUNT,
});

/** Forty rules. */
export const RULES: readonly Rule[] = [
  ...FLAVOR_COSTS.map(([value, cost]) => flavorRule(value, cost)),
  ...Array.from({ length: DISCOUNTED_PROJECTS }, (_, project) => discountRule(projectId(project))),
  ...VOLUME_COSTS.map(([value, cost]): Rule => ({
    service: 'volume',
    field: 'volume_type',
    value,
    type: 'flat',
    cost,
  })),
  ...VOLUME_DISCOUNTS.map(([level, cost]): Rule => ({ service: 'volume', level, type: 'rate', cost })),
  { service: 'egress', type: 'flat', cost: EGRESS_COST },
];

/** {@link RULES}, with another price for one flavor. */
export const CHANGED_RULES = RULES.map((rule) =>
  rule.value === CHANGED_FLAVOR ? { ...rule, cost: CHANGED_COST } : rule,
);

/** {@link RULES}, filled up with other flavors and other projects' discounts, so the bill stays the same. */
export function manyRules(count: number): Rule[] {
  const others = Array.from({ length: count - RULES.length }, (_, i) =>
    i % 2 === 0 ? flavorRule(`other-${i}`, `0.${i + 1}`) : discountRule(digest(`other project ${i}`)),
  );
  return [...RULES, ...others];
}

/** Adds {@link SCRIPT_SURCHARGE} to every point. */
export const SCRIPT_SURCHARGE = '0.001';
export const SCRIPT = `import decimal
for points in data['usage'].values():
    for point in points:
        point['rating']['price'] += decimal.Decimal('${SCRIPT_SURCHARGE}')
`;

/** `metrics.yml`, as the JSON that is also YAML. Both products read the same file. */
export function metricsFile(
  extraArgs: (metric: Metric) => object | undefined = (metric) => ({
    aggregation_method: METRICS[metric].method,
  }),
): string {
  const metrics = METRIC_NAMES.map((metric) => {
    const { type, unit, label } = METRICS[metric];
    const conversion = metric === 'instance_up' ? { mutate: 'NUMBOOL' } : { factor: `1/${GIB}` };
    const labels = { groupby: ['id', 'project_id'], metadata: [label] };
    return [metric, { alt_name: type, unit, ...conversion, ...labels, extra_args: extraArgs(metric) }];
  });
  return JSON.stringify({ metrics: Object.fromEntries(metrics) });
}
