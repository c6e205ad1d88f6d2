import type { Migration } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';

const TABLE = 'margay_budget_reading';

export const BUDGETS_MIGRATION: Migration = {
  name: 'budgets-001-readings',
  up: (database) =>
    database.createTable(TABLE, {
      columns: { account: 'key', budget: 'key', amount: 'text', spent: 'text' },
      primaryKey: ['account', 'budget'],
    }),
};

export type SpendRow = Readonly<Record<'account' | 'budget' | 'amount' | 'spent', string>>;

/** This month's budgets as the watch last found them, so that a scrape of the metrics reads no charges. */
@Injectable()
export class SpendTable {
  constructor(private readonly database: StateDatabase) {}

  all(): Promise<SpendRow[]> {
    return this.database.query(`SELECT account, budget, amount, spent FROM ${TABLE}`);
  }

  /** Writes nothing if nothing has changed. */
  async replace(rows: readonly SpendRow[]): Promise<void> {
    const textOf = ({ account, budget, amount, spent }: SpendRow) =>
      JSON.stringify([account, budget, amount, spent]);
    const old = new Set((await this.all()).map(textOf));
    if (old.size === rows.length && rows.every((row) => old.has(textOf(row)))) return;
    await this.database.transaction(async () => {
      await this.database.execute(`DELETE FROM ${TABLE}`);
      await insertRows(this.database, TABLE, rows, { skipExisting: true });
    });
  }
}
