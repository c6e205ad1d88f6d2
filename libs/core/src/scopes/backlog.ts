import type { Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../database/state-database';
import { Timetable } from './timetable';

export interface BacklogSize {
  /** Periods that are due and not rated, summed over the scopes. */
  readonly periods: number;
  /** Periods that pending tasks have yet to replace. */
  readonly taskPeriods: number;
  /** Scopes with a reset or a journalled write to finish. */
  readonly upkeep: number;
}

/** Measures the work that waits. */
@Injectable()
export class Backlog {
  constructor(
    private readonly database: StateDatabase,
    private readonly timetable: Timetable,
  ) {}

  async size(until?: Instant): Promise<BacklogSize> {
    const lastDue = this.timetable.lastDueBegin(until);
    const length = this.timetable.periodLength;
    const { divide } = this.database.syntax;
    const [row] = await this.database.query<Record<keyof BacklogSize, unknown>>(
      `SELECT
        (SELECT SUM((? - next_begin) ${divide} ? + 1) FROM margay_scope WHERE active = 1 AND next_begin <= ?) AS periods,
        (SELECT SUM((last_begin - next_begin) ${divide} ? + 1) FROM margay_task WHERE status = 'pending') AS taskPeriods,
        (SELECT COUNT(*) FROM margay_scope WHERE unwritten = 1 OR reset_to IS NOT NULL) AS upkeep`,
      [lastDue, length, lastDue, length],
    );
    return {
      periods: Number(row?.periods),
      taskPeriods: Number(row?.taskPeriods),
      upkeep: Number(row?.upkeep),
    };
  }
}
