import type { Database, Instant } from '@margay/sdk';
import { dialectOf } from './dialects';
import { limbsOf, NO_PRICE, packRuns, type StoredRun } from './runs';
import { DAYS, LIMBS } from './tables';

const VALUES = ['unpriced', 'points', ...LIMBS, 'runs'];
const HEAD = `INSERT INTO ${DAYS.table} (begin_at, scope, series, ${VALUES.join(', ')})`;

/** Collects rows of {@link DAYS}, each with all the runs that its series has on its day. */
export class DayRows {
  private readonly rows: (number | string)[][] = [];

  add(
    day: Instant,
    scope: number,
    series: number,
    runs: readonly StoredRun[],
    packed = packRuns(runs, day),
  ): void {
    const sums = [0, 0, 0, 0, 0, 0, 0, 0];
    let [points, unpriced] = [0, 0];
    for (const run of runs) {
      const limbs = limbsOf(run);
      for (let i = 0; i < limbs.length; i++) sums[i]! += limbs[i]! * run.count;
      points += run.count;
      if (run.price === NO_PRICE) unpriced = 1;
    }
    this.rows.push([day, scope, series, unpriced, points, ...sums, packed]);
  }

  write(database: Database): Promise<void> {
    const dialect = dialectOf(database);
    return dialect.writeRows(database, HEAD, this.rows, dialect.overwriteKnown(VALUES));
  }
}
