import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../database/state-database';

/** Named integers that all processes share. One that was never written has no value. */
@Injectable()
export class Counters {
  constructor(private readonly database: StateDatabase) {}

  /** With `hold`, writers of an existing counter wait until the transaction ends. On SQLite they always do. */
  async get(name: string, { hold = false } = {}): Promise<number | undefined> {
    const lock = hold && this.database.dialect === 'mysql' ? ' LOCK IN SHARE MODE' : '';
    const sql = `SELECT value FROM margay_counter WHERE name = ?${lock}`;
    return (await this.database.query<{ value: number }>(sql, [name]))[0]?.value;
  }

  async all(): Promise<Map<string, number>> {
    const rows = await this.database.query<{ name: string; value: number }>(
      'SELECT name, value FROM margay_counter',
    );
    return new Map(rows.map(({ name, value }) => [name, value]));
  }

  set(name: string, value: number): Promise<void> {
    return this.upsert(name, value, '?');
  }

  /** Inside a transaction, this also makes every other writer of the counter wait until the end. */
  add(name: string, amount: number): Promise<void> {
    return this.upsert(name, amount, 'value + ?');
  }

  private async upsert(name: string, value: number, update: string): Promise<void> {
    const onConflict =
      this.database.dialect === 'sqlite' ? 'ON CONFLICT (name) DO UPDATE SET' : 'ON DUPLICATE KEY UPDATE';
    const sql = `INSERT INTO margay_counter (name, value) VALUES (?, ?) ${onConflict} value = ${update}`;
    await this.database.execute(sql, [name, value, value]);
  }
}
