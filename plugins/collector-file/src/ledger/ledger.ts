import { setImmediate as pause } from 'node:timers/promises';
import { chunks, type Database, type Gap, type Period } from '@margay/sdk';
import type { Holding, Segment, Usage } from '@margay/usage-file';
import { kindOf, type FileMetric } from '../options';
import { digestOf, isSuperseded, optionsDigest, traceOf, type Trace } from './traces';

const TABLE = 'margay_file_segment';
const ROWS_IN_A_WRITE = 50;
const ALL_TIME = { begin: Number.MIN_SAFE_INTEGER, end: Number.MAX_SAFE_INTEGER };

interface Recorded extends Period {
  readonly id: string;
  /** 1 once its rows were found to be in no file. */
  readonly departed: number;
}

/**
 * Compares one state of the files with the segments that were recorded before, in any process. A period is worked
 * out from the files that are there, so time whose rows have left the folder cannot be vouched for.
 */
export class Ledger {
  private readonly segments = new Map<string, Map<string, readonly [Holding, Segment]>>();
  /** By id. Null where the files speak for the segment. */
  private readonly absent = new Map<string, Pick<Trace, 'file' | 'scopeIds'> | null>();

  constructor(
    private readonly usage: Usage,
    private readonly database: Database,
  ) {}

  /** Adds the new segments, and only then forgets those that they supersede. If aborted, it keeps its progress. */
  async record(metric: FileMetric, signal: AbortSignal): Promise<void> {
    const present = this.presentOf(metric);
    const recorded = await this.recorded(metric, ALL_TIME);
    const known = new Set(recorded.flatMap(({ id, departed }) => (departed ? [] : id)));
    const fresh = [...present].filter(([id]) => !known.has(id));
    for (const chunk of chunks(fresh, ROWS_IN_A_WRITE)) {
      const values: (string | number)[] = [];
      for (const [id, [holding, segment]] of chunk) {
        const trace = JSON.stringify(traceOf(this.usage, metric, holding, segment));
        values.push(id, digestOf(metric.name), segment.window.begin, segment.window.end, trace);
        await pause();
      }
      const rows = chunk.map(() => '(?, ?, ?, ?, ?, 0)').join();
      await this.database.execute(
        `REPLACE INTO ${TABLE} (id, metric, begins, ends, trace, departed) VALUES ${rows}`,
        values,
      );
      signal.throwIfAborted();
    }
    const holdings = this.usage.holdings.get(metric.name) ?? [];
    for (const { id, begin, end, departed } of recorded) {
      if (present.has(id)) continue;
      // The long past of an archive is not read again.
      const isRivalled = holdings.some(({ rows }) =>
        rows.segments.some(({ window }) => window.begin < end && begin < window.end),
      );
      if (departed && !isRivalled) continue;
      if (!(await this.absence(metric, id)))
        await this.database.execute(`DELETE FROM ${TABLE} WHERE id = ?`, [id]);
      else if (!departed) await this.database.execute(`UPDATE ${TABLE} SET departed = 1 WHERE id = ?`, [id]);
      signal.throwIfAborted();
    }
  }

  /** The periods in which rows that are gone would count. */
  async gaps(metric: FileMetric, periods: readonly Period[]): Promise<Gap[]> {
    const [first, last] = [periods[0], periods.at(-1)];
    if (!first || !last) return [];
    // A counter's last row is the base of the next period.
    const isCounter = kindOf(metric, this.usage.holdings.get(metric.name) ?? []) === 'counter';
    const reach = isCounter ? first.end - first.begin : Math.max((metric.extraArgs.duration ?? 0) - 1, 0);
    const present = this.presentOf(metric);
    const gaps: Gap[] = [];
    for (const { id, begin, end } of await this.recorded(metric, {
      begin: first.begin - reach,
      end: last.end,
    })) {
      const absence = present.has(id) ? null : await this.absence(metric, id);
      const touched = absence
        ? periods.filter((period) => period.begin < end + reach && begin < period.end)
        : [];
      const [from, to] = [touched[0], touched.at(-1)];
      if (!absence || !from || !to) continue;
      const { file, scopeIds } = absence;
      gaps.push({
        code: 'archived-file',
        subject: file,
        message: `This time was worked out without rows that ${file} once had, so its usage may be too low.`,
        advice:
          'Put those rows back, under any name, and the bill is completed. If they were wrong, reprocess that time and accept this notice.',
        place: { file },
        scopeIds,
        window: { begin: from.begin, end: to.end },
      });
    }
    return gaps;
  }

  private recorded({ name }: FileMetric, { begin, end }: Period): Promise<Recorded[]> {
    return this.database.query(
      `SELECT id, departed, begins AS \`begin\`, ends AS \`end\` FROM ${TABLE} WHERE metric = ? AND ends > ? AND begins < ?`,
      [digestOf(name), begin, end],
    );
  }

  private presentOf({ name }: FileMetric): ReadonlyMap<string, readonly [Holding, Segment]> {
    let present = this.segments.get(name);
    if (present) return present;
    present = new Map();
    this.segments.set(name, present);
    const options = optionsDigest(this.usage);
    for (const holding of this.usage.holdings.get(name) ?? [])
      for (const segment of holding.rows.segments)
        present.set(digestOf([name, options, holding.version.file, segment.digest]), [holding, segment]);
    return present;
  }

  private async absence({ name }: FileMetric, id: string) {
    if (this.absent.has(id)) return this.absent.get(id);
    const [row] = await this.database.query<{ trace: string; departed: number }>(
      `SELECT trace, departed FROM ${TABLE} WHERE id = ?`,
      [id],
    );
    // Another process has found it superseded.
    if (!row) return null;
    const trace = JSON.parse(row.trace) as Trace;
    const { file, scopeIds } = trace;
    this.absent.set(id, isSuperseded(this.usage, name, trace, row.departed > 0) ? null : { file, scopeIds });
    await pause();
    return this.absent.get(id);
  }
}
