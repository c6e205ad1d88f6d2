import { Decimal, Pacer, stringifyJson, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { insertRows } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import type { AccountTerms, Closure, ScopeBasis } from './closure';
import { parseStored } from '../../common/exact-json';
import { insertDocuments, selectAmong, type Ids } from './sql';

type ClosureRow = Pick<Closure, 'month' | 'account' | 'stamp'> & Record<'terms' | 'billed' | 'drawn', string>;
type UsageRow = [type: string, labels: [string, string][], qty: string, held: string, price: string];
type StoredBasis = Omit<ScopeBasis, 'scope' | 'usage'> & { usage: UsageRow[] };

/** A closure with the scopes whose basis is new. */
export interface ClosureWrite extends Closure {
  readonly scopes: readonly ScopeBasis[];
}

const SELECT = 'SELECT month, account, stamp, terms, billed, drawn FROM margay_closure c';

/** What is closed, and on what basis. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class ClosureTable {
  constructor(private readonly database: StateDatabase) {}

  async months(): Promise<Map<Month, Period>> {
    const rows = await this.database.query<{ month: Month; begin_at: number; end_at: number }>(
      'SELECT * FROM margay_billing_month',
    );
    return new Map(rows.map(({ month, begin_at, end_at }) => [month, { begin: begin_at, end: end_at }]));
  }

  /** The stamp of each account that has closed the month. Far cheaper than `find`. */
  async stamps(month: Month, accounts: Ids): Promise<Map<string, number>> {
    const select = 'SELECT account, stamp FROM margay_closure WHERE month = ?';
    const rows = await selectAmong<ClosureRow>(this.database, select, [month], 'account', accounts);
    return new Map(rows.map(({ account, stamp }) => [account, stamp]));
  }

  find(month: Month, accounts: Ids): Promise<Map<string, Closure>> {
    return this.select(`${SELECT} WHERE month = ?`, [month], accounts);
  }

  /** Each account's last. */
  latest(accounts: Ids): Promise<Map<string, Closure>> {
    return this.select(
      `${SELECT} WHERE month = (SELECT MAX(month) FROM margay_closure WHERE account = c.account)`,
      [],
      accounts,
    );
  }

  /** The month of each account's last. */
  async lastMonths(): Promise<Map<string, Month>> {
    const rows = await this.database.queryMany<Pick<Closure, 'account' | 'month'>>(
      ['account', 'month'],
      'SELECT account, MAX(month) AS month FROM margay_closure GROUP BY account',
    );
    return new Map(rows.map(({ account, month }) => [account, month]));
  }

  /** The account that each scope was billed to, found by the one or the other. */
  async members(month: Month, column: 'account' | 'scope_id', ids: Ids): Promise<Map<string, string>> {
    const select = 'SELECT scope_id, account FROM margay_closure_scope WHERE month = ?';
    const rows = await selectAmong<{ scope_id: string; account: string }>(
      this.database,
      select,
      [month],
      column,
      ids,
    );
    return new Map(rows.map(({ scope_id, account }) => [scope_id, account]));
  }

  async bases(month: Month, accounts: Ids): Promise<Map<string, ScopeBasis>> {
    const select = 'SELECT scope_id, basis FROM margay_closure_scope WHERE month = ?';
    const rows = await selectAmong<{ scope_id: string; basis: string }>(
      this.database,
      select,
      [month],
      'account',
      accounts,
    );
    return new Map(
      await new Pacer().map(rows, ({ scope_id, basis }) => [scope_id, readBasis(scope_id, basis)] as const),
    );
  }

  freezeMonth(month: Month, { begin, end }: Period): Promise<void> {
    return insertRows(this.database, 'margay_billing_month', [{ month, begin_at: begin, end_at: end }], {
      skipExisting: true,
    });
  }

  /** Of a closure that exists, only the stamp, what was billed, and the scopes change. */
  async write(closures: readonly ClosureWrite[]): Promise<void> {
    const pacer = new Pacer();
    const rows = await pacer.map(closures, ({ month, account, stamp, terms, billed, drawn }) => ({
      ...{ month, account, stamp, terms: stringifyJson(terms) },
      ...{ billed: JSON.stringify([...billed]), drawn: JSON.stringify([...drawn]) },
    }));
    await insertDocuments(this.database, 'margay_closure', rows, {
      merge: { key: ['month', 'account'], set: ['stamp', 'billed'] },
    });
    const scopes = await pacer.map(closures, ({ month, account, scopes }) =>
      scopes.map((basis) => ({ month, scope_id: basis.scope, account, basis: writeBasis(basis) })),
    );
    await insertDocuments(this.database, 'margay_closure_scope', scopes.flat(), {
      merge: { key: ['month', 'scope_id'], set: ['basis'] },
    });
  }

  private async select(sql: string, parameters: string[], accounts: Ids): Promise<Map<string, Closure>> {
    const rows = await selectAmong<ClosureRow>(this.database, sql, parameters, 'account', accounts);
    const closures = await new Pacer().map(rows, (row): Closure => ({
      ...row,
      terms: parseStored<AccountTerms>(row.terms),
      billed: readAmounts(row.billed),
      drawn: readAmounts(row.drawn),
    }));
    return new Map(closures.map((closure) => [closure.account, closure]));
  }
}

function readAmounts(text: string): Map<string, Decimal> {
  return new Map((JSON.parse(text) as [string, string][]).map(([key, amount]) => [key, new Decimal(amount)]));
}

function writeBasis({ version, ratedUntil, first, usage }: ScopeBasis): string {
  const rows = usage.map(({ type, labels, qty, held, price }) => [type, [...labels], qty, held, price]);
  return JSON.stringify({ version, ratedUntil, first, usage: rows });
}

function readBasis(scope: string, text: string): ScopeBasis {
  const stored = JSON.parse(text) as StoredBasis;
  const usage = stored.usage.map(([type, labels, qty, held, price]) => ({
    ...{ scope, type, labels: new Map(labels) },
    ...{ qty: new Decimal(qty), held: new Decimal(held), price: new Decimal(price) },
  }));
  return { ...stored, scope, usage };
}
