import { Pacer, stringifyJson } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { StateDatabase } from '../../database/state-database';
import { parseStored } from '../../common/exact-json';
import { insertDocuments, selectAmong, type Ids } from './sql';
import type { Statement, StatementHead } from './statement';

/** The final statements. Rows are only ever added. */
@Injectable()
export class StatementTable {
  constructor(private readonly database: StateDatabase) {}

  async find(month: Month, accounts: Ids, signal?: AbortSignal): Promise<Statement[]> {
    const select = 'SELECT document FROM margay_statement WHERE month = ?';
    const rows = await selectAmong<{ document: string }>(this.database, select, [month], 'account', accounts);
    return new Pacer(signal).map(rows, ({ document }) => read(document));
  }

  async accounts(month: Month): Promise<string[]> {
    const sql = 'SELECT account FROM margay_statement WHERE month = ?';
    return (await this.database.queryMany<{ account: string }>(['account'], sql, [month])).map(
      ({ account }) => account,
    );
  }

  /** Far cheaper than `find`, which reads every amount exactly. */
  async heads(month: Month, signal?: AbortSignal): Promise<StatementHead[]> {
    const sql = 'SELECT document FROM margay_statement WHERE month = ?';
    const rows = await this.database.queryLong<{ document: string }>(sql, [month]);
    return new Pacer(signal).map(rows, ({ document }) => {
      const { account, name, number, status, complete, obstacles } = JSON.parse(document) as StatementHead;
      return { account, name, number, status, complete, obstacles };
    });
  }

  /** The newest first. */
  async ofAccount(account: string): Promise<Statement[]> {
    const sql = `SELECT document FROM margay_closure c JOIN margay_statement s ON s.month = c.month AND s.account = c.account
      WHERE c.account = ? ORDER BY c.month DESC`;
    return (await this.database.query<{ document: string }>(sql, [account])).map(({ document }) =>
      read(document),
    );
  }

  async count(month: Month, account?: string): Promise<number> {
    const select = 'SELECT COUNT(*) AS count FROM margay_statement WHERE month = ?';
    const [row] = await selectAmong<{ count: number }>(
      this.database,
      select,
      [month],
      'account',
      account === undefined ? 'all' : [account],
    );
    return Number(row?.count);
  }

  /** The number of statements so far, which is also the serial of the last. */
  async lastSerial(): Promise<number> {
    const [row] = await this.database.query<{ serial: number | null }>(
      'SELECT MAX(serial) AS serial FROM margay_statement',
    );
    return row?.serial ?? 0;
  }

  async insert(statements: readonly Statement[], firstSerial: number, closedBy: string): Promise<void> {
    let serial = firstSerial;
    const rows = await new Pacer().map(statements, (statement) => {
      const { month, account } = statement;
      return { serial: serial++, month, account, closed_by: closedBy, document: stringifyJson(statement) };
    });
    await insertDocuments(this.database, 'margay_statement', rows);
  }
}

function read(document: string): Statement {
  const statement = parseStored<Statement>(document);
  return { ...statement, digits: Number(statement.digits) };
}
