import { parseJson, ZERO, type Decimal } from '@margay/sdk';
import { parse } from 'csv-parse/sync';
import type { ApiClient, Json } from '../api-client';

const csvRows = (text: string): Json[] => parse(text, { columns: true });
const jsonRows = (text: string): Json[] =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => parseJson(line));

const FORMATS = [
  { format: 'csv', rowsOf: csvRows, type: 'type', cost: 'price' },
  { format: 'jsonl', rowsOf: jsonRows, type: 'type', cost: 'price' },
  { format: 'focus', rowsOf: csvRows, type: 'ServiceName', cost: 'BilledCost' },
];

/** For each type, every format must have as many rows as the summary has points, and exactly its sum. */
export async function expectExportsMatchSummary(api: ApiClient, query: string): Promise<void> {
  const fields = 'groupby=type&custom_fields=COUNT(price),SUM(price)';
  const { results } = (await api.ok('GET', `/v2/summary?${query}&${fields}`)).exact;
  const expected = new Map(results.map(([, , count, sum, type]: string[]) => [type, [count, sum]]));
  expect(expected.size).toBeGreaterThan(0);
  for (const { format, rowsOf, type, cost } of FORMATS) {
    const sums = new Map<string, [number, Decimal]>();
    for (const row of rowsOf((await api.ok('GET', `/v2/export?${query}&format=${format}`)).text)) {
      const [count, sum] = sums.get(row[type]) ?? [0, ZERO];
      sums.set(row[type], [count + 1, sum.plus(String(row[cost]))]);
    }
    const found = new Map([...sums].map(([name, [count, sum]]) => [name, [String(count), sum.toFixed()]]));
    expect({ format, sums: found }).toEqual({ format, sums: expected });
  }
}
