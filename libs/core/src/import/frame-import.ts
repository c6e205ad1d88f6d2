import {
  DataFrame,
  InvalidInputError,
  isRecord,
  messageOf,
  parseJson,
  parseTime,
  type CloudKittyRow,
  type Instant,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { toScopedFrames } from '../charges/pushed-frames';
import { WriteGate } from '../charges/write-gate';
import { RatingLog } from '../rating/rating-log';
import { Site } from '../site/site';
import { flatPoint } from './flat-point';
import type { Ledger } from './ledger';
import type { CloudKittySource } from './source';
import { firstBegin, type TheirScope } from './their-scopes';

const TABLE = 'rated_data_frames';
const HAS_USAGE = "res_type <> '_NO_DATA_'";
const ROWS_IN_A_WRITE = 10_000;
const KIND = 'rated point';
export const V1_FRAMES_NOTE =
  "CloudKitty's v1 storage gives a frame for each point in /v1/storage/dataframes, and Margay one for each period, " +
  'tenant and type. If a program needs the former, set [api] v1_frames = single.';

export interface FrameOptions {
  readonly dryRun?: boolean;
  /** Copy `rated_data_frames` also into a store that may hold CloudKitty's own points. */
  readonly ratedFrames?: boolean;
  /** `done` and `total` count rows of `rated_data_frames`. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** What the import's transaction has to record of a copy. */
export type FrameRecord = (ledger: Ledger) => void;

/** The rows of some whole periods. */
interface Stretch {
  first: string;
  last: string;
  lowId: number;
  highId: number;
  size: number;
}

/** Copies what CloudKitty's v1 SQL storage holds. Appending is repeatable, so it needs no transaction. */
@Injectable()
export class FrameImport {
  constructor(
    private readonly site: Site,
    private readonly gate: WriteGate,
    private readonly ratingLog: RatingLog,
  ) {}

  async run(
    source: CloudKittySource,
    scopes: readonly TheirScope[],
    before: Ledger,
    { dryRun, ratedFrames, onProgress }: FrameOptions,
  ): Promise<FrameRecord> {
    // The same points, read through the API, have other units and would count twice.
    if (before.mark('points-until', '') !== undefined) return () => undefined;
    const stretches = await stretchesOf(source);
    const total = stretches.reduce((sum, { size }) => sum + size, 0);
    if (total === 0) return () => undefined;
    if (!this.gate.transactional && !ratedFrames) {
      const note = `${TABLE} has ${total} rows, which were left out as the store is not 'sql'. --rated-frames copies them.`;
      return (ledger) => ledger.notes.push(note);
    }

    const cursors = new Map(scopes.map(({ scopeId, nextBegin }) => [scopeId, nextBegin]));
    const unrecorded = firstBegin(this.site);
    const histories = new Map<string, (begin: Instant) => number | undefined>();
    const until = new Map<string, Instant>();
    const counts = { added: 0, unchanged: 0, kept: 0, unmarked: 0 };
    let done = 0;
    for (const { first, last, lowId, highId, size } of stretches) {
      const where = `id BETWEEN ? AND ? AND \`begin\` BETWEEN ? AND ? AND ${HAS_USAGE}`;
      const frames: DataFrame[] = [];
      for (const row of await source.rows(TABLE, where, [lowId, highId, first, last])) {
        const [scopeId, begin] = [row.tenant_id ?? '', parseTime(row.begin as string)];
        if (!histories.has(scopeId)) histories.set(scopeId, await this.ratingLog.historyOf(scopeId));
        if (begin < (before.mark('frames-until', scopeId) ?? -Infinity)) counts.unchanged++;
        else if (begin >= (cursors.get(scopeId) ?? unrecorded) && row.tenant_id !== null) counts.unmarked++;
        else if (histories.get(scopeId)?.(begin) !== undefined) counts.kept++;
        else {
          frames.push(this.frameOf(row, begin));
          until.set(scopeId, Math.max(begin + 1, until.get(scopeId) ?? -Infinity));
        }
      }
      const scoped = toScopedFrames(frames, this.site.settings.collect.scope_key);
      if (!dryRun) await this.gate.append(scoped);
      counts.added += frames.length;
      onProgress?.((done += size), total);
    }
    return (ledger) => {
      for (const [scopeId, time] of until) ledger.setMark('frames-until', scopeId, time);
      for (const outcome of ['added', 'unchanged', 'kept'] as const)
        ledger.count(KIND, outcome, counts[outcome]);
      ledger.notes.push(V1_FRAMES_NOTE);
      if (counts.unmarked === 0) return;
      ledger.notes.push(
        `Rows of ${TABLE} left out, since CloudKitty never marked their period as rated: ${counts.unmarked}.`,
      );
    };
  }

  private frameOf(row: CloudKittyRow, begin: Instant): DataFrame {
    try {
      const type = row.res_type as string;
      const desc = parseJson(row.desc as string);
      if (!isRecord(desc)) throw new InvalidInputError('desc is not an object');
      const { unit, qty, rate: price } = row as Record<'unit' | 'qty' | 'rate', string>;
      const point = flatPoint(this.site, { type, scopeId: row.tenant_id ?? null, desc, unit, qty, price });
      return new DataFrame({ begin, end: parseTime(row.end as string) }, [[type, [point]]]);
    } catch (cause) {
      throw new InvalidInputError(`row ${row.id} of ${TABLE}: ${messageOf(cause)}`, { cause });
    }
  }
}

/** A period is never split, since a store tells equal points apart by their rank in one write. The ids stand in for an index. */
async function stretchesOf({ database }: CloudKittySource): Promise<Stretch[]> {
  if (!(await database.hasTable(TABLE))) return [];
  const periods = await database.query<Omit<Stretch, 'last'>>(
    `SELECT CAST(\`begin\` AS CHAR) AS \`first\`, MIN(id) AS lowId, MAX(id) AS highId, COUNT(*) AS size
     FROM ${TABLE} WHERE ${HAS_USAGE} GROUP BY \`begin\` ORDER BY \`begin\``,
  );
  const stretches: Stretch[] = [];
  for (const period of periods) {
    const open = stretches.at(-1);
    if (!open || open.size + period.size > ROWS_IN_A_WRITE) stretches.push({ ...period, last: period.first });
    else {
      open.last = period.first;
      open.lowId = Math.min(open.lowId, period.lowId);
      open.highId = Math.max(open.highId, period.highId);
      open.size += period.size;
    }
  }
  return stretches;
}
