import {
  DataPoint,
  fromLimbs,
  toFrames,
  type Database,
  type Provenance,
  type ScopedFrame,
  type Series,
} from '@margay/sdk';
import { readEntries } from './dictionary';
import { restoreSeries } from './series-form';
import {
  dayOf,
  LIMB_DIGITS,
  PRICE_LIMBS,
  QTY_LIMBS,
  SCOPES,
  SERIES,
  UNITS,
  type Limb,
  type PointRow,
} from './tables';

const MAX_REMEMBERED_SERIES = 50_000;

interface Restored {
  readonly scopeId: string | null;
  readonly type: string;
  readonly series: Series;
  readonly provenance?: Provenance;
}

/** Turns rows into frames. During one read, the points of a resource share one `Series` for each day. */
export class FrameRestorer {
  private readonly known = new Map<string, Restored>();
  private day?: number;

  constructor(private readonly database: Database) {}

  async framesOf(rows: readonly PointRow[]): Promise<ScopedFrame[]> {
    const day = rows[0] && dayOf(rows[0].begin_at).begin;
    if (day !== this.day || this.known.size > MAX_REMEMBERED_SERIES) this.known.clear();
    this.day = day;
    const keys = rows.map((row) => `${row.series} ${row.unit} ${dayOf(row.begin_at).begin}`);
    await this.restore(
      new Map(keys.flatMap((key, i) => (this.known.has(key) ? [] : [[key, rows[i]!] as const]))),
    );
    const points = rows.map((row, i) => {
      const { scopeId, type, series, provenance } = this.known.get(keys[i]!)!;
      const point = new DataPoint({
        series,
        provenance,
        qty: amountOf(row, QTY_LIMBS),
        price: amountOf(row, PRICE_LIMBS),
      });
      return { scopeId, period: { begin: row.begin_at, end: row.begin_at + row.seconds }, type, point };
    });
    return toFrames(points);
  }

  private async restore(missing: ReadonlyMap<string, PointRow>): Promise<void> {
    const read = async (table: string, column: keyof PointRow, columns?: string[]) => {
      const ids = new Set([...missing.values()].map((row) => row[column]));
      const entries = await readEntries<{ body: string; dated: number }>(this.database, table, ids, columns);
      return new Map(entries.map((entry) => [entry.id, entry]));
    };
    const scopes = await read(SCOPES, 'scope');
    const units = await read(UNITS, 'unit');
    const series = await read(SERIES, 'series', ['body', 'dated']);
    for (const [key, row] of missing) {
      const scopeId = JSON.parse(scopes.get(row.scope)!.body) as string | null;
      this.known.set(key, {
        scopeId,
        ...restoreSeries(series.get(row.series)!, units.get(row.unit)!.body, row.begin_at),
      });
    }
  }
}

function amountOf(row: PointRow, limbs: readonly Limb[]) {
  return fromLimbs(
    limbs.map((limb) => row[limb]),
    LIMB_DIGITS,
  );
}
