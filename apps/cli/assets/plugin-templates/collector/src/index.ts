import { readFile } from 'node:fs/promises';
import { Decimal, defineCollector, field, parseFields, parseJson, type Measure } from 'margay/sdk';

const ROW = {
  metric: field.text({ required: true }),
  time: field.time({ required: true }),
  value: field.decimal({ required: true }),
  labels: field.dictionary({ required: true }),
};
const SOURCE = { rows: field.list(field.object(ROW), { required: true }) };

/** Replace this with a call to your own system. A failure must reject: an empty list bills nothing, for good. */
async function readRows(path: string, signal: AbortSignal) {
  // Unlike JSON.parse, parseJson keeps every digit.
  const rows = parseJson(await readFile(path, { encoding: 'utf8', signal }));
  const { values, faults } = parseFields(SOURCE, { rows }, { unknownKeys: 'ignore' });
  if (faults[0]) throw new Error(`${path}: ${faults[0].path.join('.')} ${faults[0].reason}`);
  return values.rows;
}

function pick(labels: Readonly<Record<string, string>>, names: readonly string[]) {
  return Object.fromEntries(names.map((name) => [name, Object.hasOwn(labels, name) ? labels[name] : '']));
}

export default defineCollector({
  name: '{{name}}',
  description: 'Reads usage from a JSON file.',
  sdk: '^{{sdk}}',
  options: {
    path: field.path({ required: true, description: 'A JSON file that holds a list of readings.' }),
  },
  extraArgs: {
    aggregation_method: field.choice(['max', 'sum'], {
      default: 'max',
      description: 'How the readings of one period become one value.',
    }),
  },
  create: ({ path }, { scopeKey }) => ({
    async collect({ metric, scopeId, period, signal }) {
      const measures = new Map<string, Measure & { value: Decimal }>();
      for (const { labels, time, ...row } of await readRows(path, signal)) {
        if (row.metric !== metric.name || labels[scopeKey] !== scopeId) continue;
        if (time < period.begin || time >= period.end) continue;
        const series = { groupby: pick(labels, metric.groupby), metadata: pick(labels, metric.metadata) };
        const key = JSON.stringify(series);
        const earlier = measures.get(key)?.value;
        const value = earlier ? Decimal[metric.extraArgs.aggregation_method](earlier, row.value) : row.value;
        measures.set(key, { ...series, value });
      }
      return [...measures.values()];
    },

    async checkHealth(signal) {
      await readRows(path, signal);
    },
  }),
});
