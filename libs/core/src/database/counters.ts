import { randomInt } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { insertRows } from './sql';
import { StateDatabase } from './state-database';

/** The counters, each of which one class owns. Their names are part of the stored format. */
type CounterName =
  | 'rule_revision'
  | 'task_requests'
  | 'reset_requests'
  | 'loss_reports'
  | 'journal_pushes'
  | 'notice_changes'
  | 'progress_at'
  | 'scopes_searched_until'
  | 'scopes_doubted_until'
  | 'first_month'
  | 'scope_descriptions'
  | 'scope_descriptions_failing'
  | 'billing_version'
  | 'cloudkitty_import_settled_at';

/** Likewise the prefixes of counters that come in numbers. */
type FamilyName =
  | 'tally:points'
  | 'tally:errors'
  | 'rerate_from'
  | 'scope_key_since'
  | 'metric_type'
  | 'metric_digest'
  | 'metric_since';

const TABLE = 'margay_counter';
const LONGEST_NAME = 255;
/** Holders of different shares do not meet, and a change meets them all. */
const SHARES = Array.from({ length: 32 }, (_, index) => `:share:${index}`);

/** An integer that all processes share. One that was never written has no value. */
export class Counter {
  constructor(
    private readonly database: StateDatabase,
    private readonly name: string,
  ) {}

  async get(): Promise<number | undefined> {
    const sql = `SELECT value FROM ${TABLE} WHERE name = ?`;
    return (await this.database.query<{ value: number }>(sql, [this.name]))[0]?.value;
  }

  /** Its value, which no caller of `excludeHolders` can change before the caller's transaction ends. */
  async hold(): Promise<number | undefined> {
    await this.take([SHARES[randomInt(SHARES.length)]!]);
    return this.get();
  }

  /** Waits for the transactions that `hold` the counter, and keeps new ones out until the caller's ends. */
  excludeHolders(): Promise<void> {
    return this.take(SHARES);
  }

  /** What `compute` gave the first time that any process asked. */
  async getOrSet(compute: () => number | Promise<number>): Promise<number> {
    let value = await this.get();
    if (value === undefined) await this.set((value = await compute()));
    return value;
  }

  set(value: number): Promise<void> {
    return this.write(value, { set: ['value'] });
  }

  /** Inside a transaction, this also makes every other writer of the counter wait until the end. */
  add(amount: number): Promise<void> {
    return this.write(amount, { add: ['value'] });
  }

  /** Rows are written, since Galera replicates writes and not locks. */
  private async take(shares: readonly string[]): Promise<void> {
    if (this.database.traits.singleWriter) return;
    const rows = shares.map((share) => ({ name: this.name + share, value: 1 }));
    await insertRows(this.database, TABLE, rows, { merge: { key: ['name'], add: ['value'] } });
  }

  private write(value: number, change: { set?: string[]; add?: string[] }): Promise<void> {
    const merge = { key: ['name'], ...change };
    return insertRows(this.database, TABLE, [{ name: this.name, value }], { merge });
  }
}

/** Counters that are told apart by a key. */
export class CounterFamily {
  constructor(
    private readonly database: StateDatabase,
    private readonly prefix: string,
  ) {}

  of(key: string): Counter {
    return new Counter(this.database, `${this.prefix}${key}`.slice(0, LONGEST_NAME));
  }

  async all(): Promise<[key: string, value: number][]> {
    const { prefix } = this;
    const rows = await this.database.query<{ name: string; value: number }>(
      `SELECT name, value FROM ${TABLE} WHERE SUBSTR(name, 1, ?) = ?`,
      [prefix.length, prefix],
    );
    return rows.map(({ name, value }) => [name.slice(prefix.length), value]);
  }
}

/** Hands each counter to its owner. */
@Injectable()
export class Counters {
  constructor(private readonly database: StateDatabase) {}

  named(name: CounterName): Counter {
    return new Counter(this.database, name);
  }

  family(name: FamilyName): CounterFamily {
    return new CounterFamily(this.database, `${name}:`);
  }
}
