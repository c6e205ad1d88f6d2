import type { BatchKind, Lane } from './batch';

/** SQL that finds one kind of work. `s` is the scope, and `row` the alias of the row that records the attempts. */
export interface WorkQuery {
  readonly from: string;
  readonly row: 's' | 't';
  readonly where: string;
  /** Columns that must be equal for two rows to share a batch. */
  readonly alike: readonly string[];
  readonly maxScopes: number;
}

export interface Clocks {
  readonly lastDueBegin: number;
  /** Milliseconds on the database's clock. */
  readonly now: number;
}

const SETTLED = 's.unwritten = 0 AND s.reset_to IS NULL';
const SCOPES = { from: 'margay_scope s', row: 's', maxScopes: 1000 } as const;

export function workQuery(kind: BatchKind, { lastDueBegin, now }: Clocks): WorkQuery {
  switch (kind) {
    case 'forward':
      return {
        ...SCOPES,
        where: `s.active = 1 AND ${SETTLED} AND s.next_begin <= ${lastDueBegin}`,
        alike: ['s.next_begin', '(s.points_per_period IS NULL)'],
      };
    case 'reprocess':
      return {
        ...SCOPES,
        from: 'margay_task t JOIN margay_scope s ON s.scope_id = t.scope_id',
        row: 't',
        // After a reset, a task waits until its periods have been rated again.
        where: `t.status = 'pending' AND ${SETTLED} AND t.next_begin < s.next_begin`,
        alike: ['t.next_begin', 't.last_begin', 't.source', 't.accept_empty'],
      };
    case 'reset':
      return {
        ...SCOPES,
        where: 's.unwritten = 0 AND s.reset_to IS NOT NULL',
        alike: ['s.reset_to'],
        maxScopes: 100,
      };
    case 'replay':
      return { ...SCOPES, where: 's.unwritten = 1', alike: [], maxScopes: 50 };
    case 'verify':
      return { ...SCOPES, where: `${SETTLED} AND s.verify_at <= ${now}`, alike: [], maxScopes: 20 };
  }
}

export function laneCondition(lane: Lane, row: WorkQuery['row']): string {
  if (lane === 'retrying') return `${row}.failures > 0`;
  return `${row}.failures = 0 AND ${row}.max_scopes IS ${lane === 'healthy' ? 'NULL' : 'NOT NULL'}`;
}
