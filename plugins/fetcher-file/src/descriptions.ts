import {
  labelText,
  Pacer,
  type Finding,
  type Instant,
  type Labels,
  type ScopeDescription,
} from '@margay/sdk';
import { labelsOf, type Usage } from '@margay/usage-file';

export interface DescribingColumns {
  readonly name_column: string | undefined;
  readonly attribute_columns: readonly string[];
}

interface LatestRow {
  readonly time: Instant;
  readonly labels: () => Labels;
}

/** A scope is described by its latest row of each metric. Where those differ, the latest that fills a column counts. */
export async function describeScopes(
  usage: Usage,
  scopeIds: readonly string[],
  { name_column, attribute_columns }: DescribingColumns,
): Promise<ScopeDescription[]> {
  const described = await new Pacer().map(await latestRows(usage, scopeIds), ([scopeId, byMetric]) => {
    const rows = [...byMetric.values()]
      .sort((one, other) => other.time - one.time)
      .map((row) => row.labels());
    const cell = (column: string) =>
      rows.map((row) => labelText(usage.findLabel(row, column))).find(Boolean) ?? undefined;
    const cells = attribute_columns.map((column) => [column, cell(column)] as const);
    const filled = cells.filter((pair): pair is [string, string] => pair[1] !== undefined);
    const name = name_column && cell(name_column);
    return name || filled.length > 0 ? [{ scopeId, name, attributes: Object.fromEntries(filled) }] : [];
  });
  return described.flat();
}

/** The columns that describe no scope at all, and so are likely to be misspelt. */
export function unfilledColumns(
  described: readonly ScopeDescription[],
  columns: DescribingColumns,
): Finding[] {
  const unfilled = columns.attribute_columns.filter(
    (column) => !described.some(({ attributes }) => attributes?.[column]),
  );
  if (columns.name_column && !described.some(({ name }) => name)) unfilled.push(columns.name_column);
  return unfilled.map((column) => ({
    severity: 'warning',
    code: 'unknown-column',
    message: `No scope's latest row has the column '${column}'.`,
    advice: 'Correct name_column or attribute_columns in [fetcher_file].',
  }));
}

async function latestRows(usage: Usage, scopeIds: readonly string[]) {
  const latest = new Map(scopeIds.map((scopeId) => [scopeId, new Map<string, LatestRow>()]));
  const pacer = new Pacer();
  for (const holding of [...usage.holdings.values()].flat()) {
    for (const [scopeId, [, , time, packed]] of holding.rows.scopes()) {
      const byMetric = latest.get(scopeId);
      if (time >= (byMetric?.get(holding.metric)?.time ?? -Infinity))
        byMetric?.set(holding.metric, { time, labels: () => labelsOf(holding, packed) });
    }
    if (pacer.due) await pacer.pause();
  }
  return latest;
}
