import { stringifyJson, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../../common/clock';
import type { Month } from '../../common/months';
import { StateDatabase } from '../../database/state-database';
import type { TermsChange } from '../terms/differences';
import { TermsHistory, type TermsEntry } from '../terms/terms-history';
import { parseStored } from '../../common/exact-json';
import { insertDocuments } from './sql';

export interface TermsRevision {
  readonly revision: number;
  readonly from: Month;
  readonly createdAt: Instant;
  readonly createdBy: string;
  readonly changes: readonly TermsChange[];
}

/** Every version of the plans and accounts. Rows are only ever added. */
@Injectable()
export class TermsTable {
  private known = new TermsHistory();

  constructor(private readonly database: StateDatabase) {}

  /** Not after `append` in the same transaction, since what it reads is remembered. */
  async history(): Promise<TermsHistory> {
    const { known } = this;
    const [last] = await this.database.query<{ revision: number | null }>(
      'SELECT MAX(revision) AS revision FROM margay_billing_revision',
    );
    const revision = last?.revision ?? 0;
    if (revision <= known.revision) return known;
    const rows = await this.database.query<Omit<TermsEntry, 'body'> & { body: string | null }>(
      'SELECT from_month AS `from`, section, name, body FROM margay_billing_term WHERE revision > ? AND revision <= ? ORDER BY revision, from_month',
      [known.revision, revision],
    );
    const entries = rows.map((row) => ({
      ...row,
      body: row.body === null ? null : parseStored<object>(row.body),
    }));
    return (this.known = known.with(entries, revision));
  }

  /** The newest first. */
  async revisions({ offset, limit }: { offset: number; limit: number }): Promise<TermsRevision[]> {
    const rows = await this.database.query<Omit<TermsRevision, 'changes'> & { changes: string }>(
      'SELECT revision, from_month AS `from`, created_at AS createdAt, created_by AS createdBy, changes FROM margay_billing_revision ORDER BY revision DESC LIMIT ? OFFSET ?',
      [limit, offset],
    );
    return rows.map((row) => ({ ...row, changes: JSON.parse(row.changes) as TermsChange[] }));
  }

  async append(
    { revision, from, createdBy, changes }: Omit<TermsRevision, 'createdAt'>,
    entries: readonly TermsEntry[],
  ): Promise<void> {
    await insertDocuments(this.database, 'margay_billing_revision', [
      {
        revision,
        from_month: from,
        created_at: now(),
        created_by: createdBy,
        changes: JSON.stringify(changes),
      },
    ]);
    const rows = entries.map(({ from, section, name, body }) => ({
      revision,
      from_month: from,
      section,
      name,
      body: body && stringifyJson(body),
    }));
    await insertDocuments(this.database, 'margay_billing_term', rows);
  }
}
