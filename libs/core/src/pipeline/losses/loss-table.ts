import type { Migration, Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { DAY } from '../../common/periods';
import { insertRows, placeholders } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { sumOf, type Loss } from './loss';

const TABLE = 'margay_loss';
const KEY = ['scope_id', 'day', 'cause'];

export const LOSS_MIGRATION: Migration = {
  name: 'losses-001-dropped-charges',
  up: (database) =>
    database.createTable(TABLE, {
      columns: {
        scope_id: 'key',
        day: 'integer',
        cause: 'code',
        end_at: 'integer',
        awaited: 'text',
        lost: 'text',
        lost_points: 'integer',
        lost_price: 'code',
      },
      primaryKey: KEY,
      indexes: [['cause', 'lost_points']],
    }),
};

/** What one action dropped of the periods that begin on one day of one scope. */
export interface LossRow {
  readonly scopeId: string;
  readonly day: number;
  readonly cause: string;
  /** Dropped by a reset, and not yet rated again. */
  readonly awaited: readonly Loss[];
  readonly lost: readonly Loss[];
}

type Stored = Omit<LossRow, 'awaited' | 'lost'> & Record<'awaited' | 'lost', string>;

const COLUMNS = 'scope_id AS scopeId, day, cause, awaited, lost';

/** The only user of `margay_loss`. Its methods join the caller's transaction. */
@Injectable()
export class LossTable {
  constructor(private readonly database: StateDatabase) {}

  async overlapping(scopeIds: readonly string[], { begin, end }: Period): Promise<LossRow[]> {
    const rows = await this.database.query<Stored>(
      `SELECT ${COLUMNS} FROM ${TABLE} WHERE scope_id IN (${placeholders(scopeIds)}) AND day <= ? AND end_at > ?`,
      [...scopeIds, Math.floor((end - 1) / DAY), begin],
    );
    return rows.map(parsed);
  }

  /** All that a cause has lost, and its earliest rows. */
  async lostBy(cause: string, rowsWanted: number): Promise<ReturnType<typeof sumOf> & { first: LossRow[] }> {
    const from = `FROM ${TABLE} WHERE cause = ? AND lost_points > 0`;
    const sums = await this.database.query<Pick<Loss, 'points' | 'price'>>(
      `SELECT lost_points AS points, lost_price AS price ${from}`,
      [cause],
    );
    const first = await this.database.query<Stored>(
      `SELECT ${COLUMNS} ${from} ORDER BY day, scope_id LIMIT ${rowsWanted}`,
      [cause],
    );
    return { ...sumOf(sums), first: first.map(parsed) };
  }

  /** A row with nothing in it is deleted. */
  async save(rows: readonly LossRow[]): Promise<void> {
    const values = rows.map(({ scopeId, day, cause, awaited, lost }) => ({
      ...{ scope_id: scopeId, day, cause },
      end_at: [...awaited, ...lost].reduce((latest, { end }) => Math.max(latest, end), 0),
      awaited: packed(awaited),
      lost: packed(lost),
      lost_points: sumOf(lost).points,
      lost_price: sumOf(lost).price.toFixed(),
    }));
    const set = ['end_at', 'awaited', 'lost', 'lost_points', 'lost_price'];
    await insertRows(this.database, TABLE, values, { merge: { key: KEY, set } });
    const emptied = [...new Set(values.filter(({ end_at }) => end_at === 0).map(({ scope_id }) => scope_id))];
    if (emptied.length === 0) return;
    await this.database.execute(
      `DELETE FROM ${TABLE} WHERE end_at = 0 AND scope_id IN (${placeholders(emptied)})`,
      emptied,
    );
  }
}

function parsed({ awaited, lost, ...row }: Stored): LossRow {
  return { ...row, awaited: unpacked(awaited), lost: unpacked(lost) };
}

/** Periods in a row that lost the same. */
type Run = [type: string, begin: number, length: number, periods: number, points: number, price: string];

function packed(losses: readonly Loss[]): string {
  const runs: Run[] = [];
  const latest = new Map<string, Run>();
  for (const { type, begin, end, points, price } of losses.toSorted((a, b) => a.begin - b.begin)) {
    const likeness = `${end - begin} ${points} ${price} ${type}`;
    const run = latest.get(likeness);
    if (run && run[1] + run[2] * run[3] === begin) run[3]++;
    else latest.set(likeness, runs[runs.push([type, begin, end - begin, 1, points, price]) - 1]!);
  }
  return JSON.stringify(runs);
}

function unpacked(text: string): Loss[] {
  return (JSON.parse(text) as Run[]).flatMap(([type, first, length, periods, points, price]) =>
    Array.from({ length: periods }, (_, index) => {
      const begin = first + index * length;
      return { type, begin, end: begin + length, points, price };
    }),
  );
}
