import { chunks, type Database, type SqlValue, type TableDefinition } from '@margay/sdk';
import type { Lifetime } from './lifetime';

/** A rule as a row of plain values. Its `id` stays the same through all its versions. */
export interface VersionedRule extends Lifetime {
  readonly id: string;
}

const RULE_COLUMNS = {
  id: 'code',
  start: 'integer?',
  end: 'integer?',
  description: 'text?',
  created_at: 'integer',
  created_by: 'text',
  updated_by: 'text?',
  deleted: 'integer?',
  deleted_by: 'text?',
} as const;

/** The `valid_until` of a rule's latest version. */
const STILL_VALID = Number.MAX_SAFE_INTEGER;
const ROWS_PER_STATEMENT = 200;

/**
 * The table of a {@link VersionedTable}, for a migration: the module's own columns and indexes added to
 * the common ones. Released migrations depend on it, so what it adds never changes.
 */
export function versionedTable({ columns, indexes = [] }: TableDefinition): TableDefinition {
  return {
    columns: { seq: 'id', valid_from: 'integer', valid_until: 'integer', ...RULE_COLUMNS, ...columns },
    indexes: [['id'], ...indexes],
  };
}

/**
 * Rules with all their versions, each valid from one revision until another, so that the rules of any
 * past revision can be read again. Write only inside `revisions.change`.
 */
export class VersionedTable<Rule extends VersionedRule> {
  private readonly columns: readonly (keyof Rule & string)[];
  private readonly columnList: string;

  constructor(
    private readonly database: Database,
    private readonly table: string,
    ownColumns: readonly (keyof Rule & string)[],
  ) {
    this.columns = [...(Object.keys(RULE_COLUMNS) as (keyof VersionedRule)[]), ...ownColumns];
    this.columnList = listOf(this.columns);
  }

  /** The latest versions, deleted rules included, whose columns equal `where`; oldest rule first. */
  find(where: Partial<Rule> = {}): Promise<Rule[]> {
    const tests = Object.entries(where).filter(([, value]) => value !== undefined) as [string, SqlValue][];
    return this.select(
      ['valid_until = ?', ...tests.map(([key, value]) => `\`${key}\` ${value === null ? 'IS NULL' : '= ?'}`)],
      [STILL_VALID, ...tests.map(([, value]) => value).filter((value) => value !== null)],
    );
  }

  /** The rules that were not deleted at `revision`, as they stood then; oldest first. By default with all columns. */
  atRevision<Column extends keyof Rule & string = keyof Rule & string>(
    revision: number,
    columns?: readonly Column[],
  ): Promise<Pick<Rule, Column>[]> {
    return this.select(
      ['valid_from <= ?', 'valid_until > ?', 'deleted IS NULL'],
      [revision, revision],
      columns,
    );
  }

  async insert(rules: readonly Rule[], revision: number): Promise<void> {
    const row = `(?, ?, ${this.columns.map(() => '?').join(', ')})`;
    for (const chunk of chunks(rules, ROWS_PER_STATEMENT)) {
      await this.database.execute(
        `INSERT INTO ${this.table} (valid_from, valid_until, ${this.columnList}) ` +
          `VALUES ${chunk.map(() => row).join(', ')}`,
        chunk.flatMap((rule) => [revision, STILL_VALID, ...this.valuesOf(rule)]),
      );
    }
  }

  /** Makes `rule` the latest version. */
  update(rule: Rule, revision: number): Promise<void> {
    return this.patch([rule.id], rule, revision);
  }

  /** Makes the same change to many rules. Old versions are copied aside, so each keeps its place in lists. */
  async patch(ids: readonly string[], changes: Partial<Rule>, revision: number): Promise<void> {
    const columns = this.columns.filter((column) => changes[column] !== undefined);
    const assignments = columns.map((column) => `\`${column}\` = ?`).join(', ');
    for (const chunk of chunks(ids, ROWS_PER_STATEMENT)) {
      const latest = `id IN (${chunk.map(() => '?').join(', ')}) AND valid_until = ?`;
      await this.database.execute(
        `INSERT INTO ${this.table} (valid_from, valid_until, ${this.columnList}) ` +
          `SELECT valid_from, ?, ${this.columnList} FROM ${this.table} WHERE ${latest} AND valid_from < ?`,
        [revision, ...chunk, STILL_VALID, revision],
      );
      await this.database.execute(`UPDATE ${this.table} SET valid_from = ?, ${assignments} WHERE ${latest}`, [
        revision,
        ...columns.map((column) => changes[column] as SqlValue),
        ...chunk,
        STILL_VALID,
      ]);
    }
  }

  private select(
    conditions: readonly string[],
    parameters: readonly SqlValue[],
    columns: readonly string[] = this.columns,
  ): Promise<Rule[]> {
    return this.database.query<Rule>(
      `SELECT ${listOf(columns)} FROM ${this.table} WHERE ${conditions.join(' AND ')} ` +
        'ORDER BY created_at, seq',
      parameters,
    );
  }

  private valuesOf(rule: Rule): SqlValue[] {
    return this.columns.map((column) => rule[column] as SqlValue);
  }
}

function listOf(columns: readonly string[]): string {
  return columns.map((column) => `\`${column}\``).join(', ');
}
