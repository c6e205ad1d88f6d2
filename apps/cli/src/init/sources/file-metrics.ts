import { labelText, type Instant } from '@margay/sdk';
import { labelsOf, plainName, readingInterval, type Holding, type Usage } from '@margay/usage-file';
import { unitByName, type MetricKind, type Proposal, type ProposedMetric } from './proposal';
import { sampleMetrics } from './samples';

/** A row, as far as it tells one resource from another. */
interface Row {
  readonly scopeId: string;
  readonly begin: Instant;
  readonly lasts: boolean;
  readonly labels: ReadonlyMap<string, string>;
}

const SAMPLE_ROWS = 20_000;
const PERIOD = 3600;
/** A label with more values than this is not one to set prices by. */
const MAX_PRICED_VALUES = 20;

const words = (list: string) => new RegExp(`(?:^|[^a-z])(?:${list.replaceAll(' ', '|')})s?(?:[^a-z]|$)`);
const CONSUMED = words(
  'second minute hour day kwh page request call token job traffic transfer egress ingress sent received cost',
);
const HELD = words(
  'size capacity allocated quota disk storage stored volume memory mem ram v?cpu core gpu server instance vm node up running seat licen[cs]e',
);
const IDENTIFYING = /(?:^|_)(?:id|uuid|name|resource|server|host|instance|vm|volume|bucket|pod|job)$/;
/** A number, perhaps with its unit. */
const FIGURE = /^[-+]?\p{Nd}[\p{Nd}.,\s]*\p{L}{0,5}$/u;

export function fileMetrics(usage: Usage): Pick<Proposal, 'metrics' | 'remarks'> {
  const { layout } = usage.options;
  const slurm = sampleMetrics('slurm').filter(({ name }) => usage.holdings.has(name));
  if (layout === 'sacct' && slurm.length > 0)
    return { metrics: slurm.map((metric) => fitted(metric, usage)) };
  // OpenCost gives the same usage as amounts, as their costs and as a total. To bill all would bill it thrice.
  const isBilled = (name: string) => layout !== 'opencost' || /^(?!total).*cost$/i.test(name);
  const figures = new Set<string>();
  const metrics = [...usage.holdings]
    .filter(([name]) => isBilled(name))
    .map(([name, holdings]) => {
      const rows = sampleOf(holdings, usage);
      for (const { labels } of rows)
        for (const [label, text] of labels)
          if (!IDENTIFYING.test(label) && FIGURE.test(text)) figures.add(label);
      return metricOf(name, holdings, rows, usage);
    });
  const remarks = [
    'How each metric is read is a guess from its name. If one is wrong, change its extra_args in metrics.yml.',
    ...(figures.size > 0
      ? [`These columns hold figures, and are not billed: ${[...figures].join(', ')}.`]
      : []),
  ];
  return { metrics, remarks: layout === 'plain' ? remarks : [] };
}

/** With only those labels that the files have. */
function fitted({ definition, ...metric }: ProposedMetric, usage: Usage): ProposedMetric {
  const [holding] = usage.holdings.get(metric.name)!;
  const labels = labelsOf(holding!, holding!.rows.labels);
  const present = (names: readonly string[] = []) =>
    names.filter((name) => name !== usage.options.scopeKey && usage.findLabel(labels, name) !== undefined);
  return {
    ...metric,
    definition: {
      ...definition,
      groupby: present(definition.groupby),
      metadata: present(definition.metadata),
    },
  };
}

function metricOf(
  name: string,
  holdings: readonly Holding[],
  rows: readonly Row[],
  usage: Usage,
): ProposedMetric {
  const stated = holdings[0]!.rows.kind;
  const lasts = rows.some((row) => row.lasts);
  const kind = stated ?? kindByName(name, lasts);
  const duration = kind === 'level' && !lasts ? readingInterval(holdings, PERIOD) : undefined;
  const extra_args = {
    ...(!stated && (kind === 'counter' ? { counter: true } : { kind })),
    ...(duration !== undefined && { duration }),
  };
  const [written] = holdings[0]!.rows.units;
  const units = new Set(rows.map(({ labels }) => labels.get('unit')));
  const unit = written ?? (units.size === 1 ? [...units][0] : undefined);
  const labels = usage.layout.resource ? { groupby: ['id'] } : labelsFor(rows, kind !== 'amount' && !lasts);
  return { name, kind, definition: { ...(unit ? { unit } : unitByName(name)), ...labels, extra_args } };
}

/** Where the name does not say, every row counts: rows that last are held, and the others add up. */
function kindByName(name: string, lasts: boolean): MetricKind {
  const plain = name.replace(/(?<=[a-z])(?=[A-Z][a-z])/g, '_').toLowerCase();
  if (plain.endsWith('_total') && !lasts) return 'counter';
  if (CONSUMED.test(plain)) return 'amount';
  return lasts || HELD.test(plain) ? 'level' : 'amount';
}

/**
 * Readings need labels that tell resources apart, or only the highest would be billed. They must not have one
 * that changes with each reading, or each would be billed as a resource of its own.
 */
function labelsFor(rows: readonly Row[], areReadings: boolean): { groupby: string[]; metadata: string[] } {
  const distinct = (keyOf: (row: Row) => unknown) =>
    new Set(rows.map((row) => JSON.stringify(keyOf(row)))).size;
  const moments = (names: readonly string[]) =>
    distinct(({ scopeId, begin, labels }) => [scopeId, begin, names.map((name) => labels.get(name))]);
  const all = [...new Set(rows.flatMap(({ labels }) => [...labels.keys()]))];
  const values = new Map(all.map((name) => [name, distinct(({ labels }) => labels.get(name))]));
  const repeats = distinct(({ scopeId }) => scopeId) < moments([]);
  const steady = all.filter((name) => !(areReadings && repeats && values.get(name) === rows.length));
  const isFigure = (name: string) => rows.every(({ labels }) => FIGURE.test(labels.get(name) ?? '0'));

  const groupby = steady.filter((name) => IDENTIFYING.test(name));
  const others = steady.filter((name) => !groupby.includes(name) && !isFigure(name) && name !== 'unit');
  const metadata = others.filter((name) => values.get(name)! <= MAX_PRICED_VALUES);
  for (const name of areReadings ? [...others, ...steady, ...all] : []) {
    const chosen = [...groupby, ...metadata];
    if (!chosen.includes(name) && moments([...chosen, name]) > moments(chosen)) groupby.push(name);
  }
  return { groupby, metadata };
}

/** The first rows of the metric, without their scope's label. */
function sampleOf(holdings: readonly Holding[], { options }: Usage): Row[] {
  const payer = [options.scopeKey, options.scope_column ?? ''].map(plainName);
  const rows: Row[] = [];
  const segments = holdings.flatMap((holding) =>
    holding.rows.segments.map((segment) => ({ holding, segment })),
  );
  for (const { holding, segment } of segments) {
    for (const [scopeId, read] of segment.blocks()) {
      for (const { begin, end, labels } of read()) {
        const pairs = Object.entries(labelsOf(holding, labels)).flatMap(([name, value]) => {
          const [key, text] = [plainName(name), labelText(value)];
          return key && text && !payer.includes(key) ? [[key, text] as const] : [];
        });
        if (rows.push({ scopeId, begin, lasts: end > begin, labels: new Map(pairs) }) >= SAMPLE_ROWS)
          return rows;
      }
    }
  }
  return rows;
}
