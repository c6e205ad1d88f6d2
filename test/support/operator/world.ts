// The source and the scripts that the site and its model share. Times are hours since `START`.
import { parseTime } from '@margay/sdk';

export const START = parseTime('2024-03-04T00:00:00Z');
export const at = (hour: number) => START + hour * 3600;
export const hourOf = (instant: number) => (instant - START) / 3600;

export type ScopeKey = 'project_id' | 'team';

export interface Row {
  type: string;
  id: string;
  qty: number;
  labels: Partial<Record<ScopeKey, string>>;
}

export interface Resource extends Record<ScopeKey, string> {
  id: string;
  metric: string;
  /** Undefined while it is idle. */
  usage: (hour: number) => number | undefined;
}

/** What the source holds and what of it is collected. */
export class Source {
  /** By metric, the type under which it is billed. */
  types: Record<string, string> = { compute: 'compute', volume: 'volume' };
  forgottenUntil = -Infinity;
  lostMetric?: string;

  constructor(readonly resources: readonly Resource[]) {}

  scopes(key: ScopeKey): string[] {
    return [...new Set(this.resources.map((resource) => resource[key]))].sort();
  }

  rows(key: ScopeKey, scope: string, begin: number, end: number): Row[] {
    const hours = Array.from({ length: end - begin }, (_, index) => begin + index);
    return this.resources.flatMap(({ id, metric, usage, project_id, team }) => {
      const labels = { project_id, team };
      if (labels[key] !== scope || !this.types[metric] || metric === this.lostMetric) return [];
      const values = hours.filter((hour) => hour >= this.forgottenUntil).flatMap((hour) => usage(hour) ?? []);
      return values.length === 0
        ? []
        : [{ type: this.types[metric], id, labels, qty: values.reduce((a, b) => a + b) }];
    });
  }
}

/** Each gets a period's rows in the order of their ids. */
export const SCRIPTS = {
  'take 20 off': (rows) => rows.map((row) => ({ ...row, qty: row.qty - 20 })),
  'add a fee': (rows) => [...rows, { ...rows[0], type: 'fee', id: `fee of ${rows[0].id}`, qty: rows.length }],
  'drop the last': (rows) => (rows.length > 1 ? rows.slice(0, -1) : rows),
  'bill the first twice': (rows) => [rows[0], ...rows],
  'rename volumes': (rows) => rows.map((row) => (row.type === 'volume' ? { ...row, type: 'storage' } : row)),
  'merge all': (rows) => [
    { ...rows[0], id: `from ${rows[0].id}`, qty: rows.reduce((sum, { qty }) => sum + qty, 0) },
  ],
} satisfies Record<string, (rows: Row[]) => Row[]>;

export type ScriptName = keyof typeof SCRIPTS;

export function runScript(name: ScriptName | undefined, rows: readonly Row[]): Row[] {
  const ordered = rows.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  return name && rows.length > 0 ? SCRIPTS[name](ordered) : ordered;
}
