import { parseTime, type CloudKittyRow } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { ScopeRow, TaskStatus } from '../scopes/rows';
import { TaskTable } from '../scopes/task-table';
import { Timetable } from '../scopes/timetable';
import type { Ledger } from './ledger';

const NEW_TASK = {
  source: 'collector',
  acceptEmpty: false,
  keepPushed: false,
  createdBy: 'cloudkitty',
} as const;

/** Writes CloudKitty's reprocessing tasks. An unfinished one goes on after its last finished period. */
@Injectable()
export class TaskImport {
  constructor(
    private readonly tasks: TaskTable,
    private readonly timetable: Timetable,
  ) {}

  async run(
    rows: readonly CloudKittyRow[],
    scopes: ReadonlyMap<string, ScopeRow>,
    ledger: Ledger,
  ): Promise<void> {
    const stored = await this.tasks.createdBy(NEW_TASK.createdBy);
    const byId = new Map(stored.map((task) => [task.id, task]));
    for (const row of rows) {
      const id = row.id as string;
      const theirs = this.read(row, scopes.get(row.identifier as string));
      const ours = byId.get(ledger.mark('task-id', id) ?? NaN);
      const write = async () => {
        if (theirs.lastError)
          ledger.notes.push(`Task ${id} of '${theirs.scopeId}' is stopped: ${theirs.lastError}.`);
        if (ours) await this.tasks.adopt(theirs, ours.id);
        else ledger.setMark('task-id', id, await this.tasks.adopt({ ...NEW_TASK, ...theirs }));
      };
      await ledger.merge({ kind: 'task', id, theirs, ours, write });
    }
  }

  /** All three times are in UTC and are begins of periods; the end is rated too. */
  private read(row: CloudKittyRow, scope: ScopeRow | undefined) {
    const { periodLength } = this.timetable;
    const firstBegin = parseTime(row.start_reprocess_time as string);
    const periods = this.timetable.count(firstBegin, parseTime(row.end_reprocess_time as string));
    const lastBegin = firstBegin + (periods - 1) * periodLength;
    const lastDone = row.current_reprocess_time ? parseTime(row.current_reprocess_time) : null;
    const nextBegin = lastDone === null ? firstBegin : lastDone + periodLength;
    const lastError = nextBegin > lastBegin ? null : this.obstacle(nextBegin, scope);
    const status: TaskStatus = nextBegin > lastBegin ? 'finished' : lastError ? 'stopped' : 'pending';
    const [scopeId, reason] = [row.identifier as string, row.reason as string];
    return { scopeId, reason, firstBegin, lastBegin, lastDone, nextBegin, status, lastError };
  }

  private obstacle(begin: number, scope: ScopeRow | undefined): string | null {
    if (!scope) return 'its scope does not exist';
    if (this.timetable.alignUp(begin, scope.nextBegin) === begin) return null;
    return "its times are not begins of the scope's periods, so it would bill usage twice";
  }
}
