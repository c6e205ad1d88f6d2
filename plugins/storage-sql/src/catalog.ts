import {
  CALENDAR_LABELS,
  calendarLabels,
  chunks,
  monthOf,
  provenanceText,
  type CalendarLabels,
  type Database,
  type Instant,
  type Provenance,
  type RankedPoint,
  type Series,
} from '@margay/sdk';
import { dialectOf } from './dialects';
import { entryOf, insertEntries, intern, lookUp, type Entry } from './dictionary';
import { isDated, SeriesForm, unitEntry } from './series-form';
import { placeholders, ROWS_PER_STATEMENT } from './statements';
import { CALENDAR, dayOf, FAMILIES, SCOPE_KEYS, SCOPES, SERIES, UNITS } from './tables';

export type ScopeNumbers = ReadonlyMap<string | null, number>;

/** The numbers by which a point's row refers to its labels. */
export interface SeriesNumbers {
  readonly scope: number;
  readonly series: number;
  readonly family: number;
  readonly unit: number;
}

type SeriesRow = { id: number; family: number };

/** Gives numbers to scopes, series and units. All that changes it runs in a transaction. */
export class Catalog {
  constructor(
    private readonly database: Database,
    private readonly scopeKey: string,
  ) {}

  /** The numbers of those scopes that were ever written. */
  async findScopes(scopeIds: readonly string[]): Promise<number[]> {
    const hashes = [...new Set(scopeIds)].map((scopeId) => entryOf(scopeId).hash);
    return [...(await lookUp(this.database, SCOPES, hashes)).values()].map((row) => row.id);
  }

  async addScopes(scopeIds: Iterable<string | null>): Promise<ScopeNumbers> {
    const entries = new Map([...new Set(scopeIds)].map((scopeId) => [scopeId, entryOf(scopeId)]));
    const idOf = await intern(this.database, SCOPES, entries.values());
    return new Map([...entries].map(([scopeId, entry]) => [scopeId, idOf(entry)]));
  }

  /** Every row of amounts belongs to one scope, so whoever holds the scope may read and change it. */
  lockScopes(scopes: Iterable<number>): Promise<void> {
    return dialectOf(this.database).lockRows(this.database, SCOPES, scopes);
  }

  /** Whether every family can answer for the present scope key, which holds unless the key was changed. */
  async familiesKnowScopeKey(): Promise<boolean> {
    const sql = `SELECT id FROM ${SCOPE_KEYS} WHERE hash <> ? LIMIT 1`;
    return (await this.database.query(sql, [entryOf(this.scopeKey).hash])).length === 0;
  }

  /** Records the calendar labels of each begin, and of its day and month. */
  async addBegins(begins: Iterable<Instant>): Promise<void> {
    const instants = new Set([...new Set(begins)].flatMap((b) => [b, dayOf(b).begin, monthOf(b).begin]));
    const ordered = [...instants].sort((a, b) => a - b);
    const skipKnown = dialectOf(this.database).skipKnown('begin_at');
    for (const chunk of chunks(ordered, ROWS_PER_STATEMENT)) {
      const sql = `SELECT begin_at FROM ${CALENDAR} WHERE begin_at IN (${chunk.join(',')})`;
      const known = new Set(
        (await this.database.query<{ begin_at: number }>(sql)).map((row) => row.begin_at),
      );
      const missing = chunk.filter((begin) => !known.has(begin));
      if (missing.length === 0) continue;
      await this.database.execute(
        `INSERT INTO ${CALENDAR} (begin_at, ${CALENDAR_LABELS.join(', ')})
         VALUES ${missing.map(() => `(${placeholders(5)})`).join(',')} ${skipKnown}`,
        missing.flatMap((begin) => [begin, ...CALENDAR_LABELS.map((name) => calendarLabels(begin)[name])]),
      );
    }
  }

  /** The numbers for each of `points`, in their order. */
  async addSeries(points: readonly RankedPoint[], scopes: ScopeNumbers): Promise<SeriesNumbers[]> {
    const calendars = new Map<Instant, CalendarLabels>();
    const known = new Map<Series, SeriesForm>();
    const forms = points.map((point) => {
      const { begin } = point.period;
      if (!calendars.has(begin)) calendars.set(begin, calendarLabels(begin));
      return formOf(point, calendars.get(begin)!, known);
    });
    const distinct = [...new Set(forms)];
    const rows = await this.seriesRows(distinct, scopes);
    const units = await this.unitNumbers(points);
    return forms.map((form, i) => {
      const { id, family } = rows.get(form.hash)!;
      return { scope: scopes.get(form.scopeId)!, series: id, family, unit: units[i]! };
    });
  }

  private async unitNumbers(points: readonly RankedPoint[]): Promise<number[]> {
    const known = new Map<string, Entry>();
    const latest = new Map<Series, { provenance?: Provenance; entry: Entry }>();
    const entries = points.map(({ point }) => {
      const { series, provenance } = point;
      const last = latest.get(series);
      if (last && last.provenance === provenance) return last.entry;
      const key = JSON.stringify([series.unit, series.description, provenance && provenanceText(provenance)]);
      if (!known.has(key)) known.set(key, unitEntry(point));
      latest.set(series, { provenance, entry: known.get(key)! });
      return known.get(key)!;
    });
    return entries.map(await intern(this.database, UNITS, known.values()));
  }

  private async seriesRows(
    forms: readonly SeriesForm[],
    scopes: ScopeNumbers,
  ): Promise<Map<string, SeriesRow>> {
    const { database, scopeKey } = this;
    const find = (hashes: string[]) => lookUp<SeriesRow>(database, SERIES, hashes, ['id', 'family']);
    const byHash = new Map(forms.map((form) => [form.hash, form]));
    const rows = await find([...byHash.keys()]);
    const missing = [...byHash.values()].filter((form) => !rows.has(form.hash));
    if (missing.length === 0) return rows;

    await intern(database, SCOPE_KEYS, [entryOf(scopeKey)]);
    const families = missing.map((form) => form.familyEntry(scopes.get(form.scopeId)!, scopeKey));
    const familyOf = await intern(database, FAMILIES, families);
    const entries = missing.map((form, i) =>
      form.seriesEntry(scopes.get(form.scopeId)!, familyOf(families[i]!)),
    );
    await insertEntries(database, SERIES, entries);
    for (const [hash, row] of await find(missing.map((form) => form.hash))) rows.set(hash, row);
    return rows;
  }
}

function formOf(
  { scopeId, type, point: { series } }: RankedPoint,
  calendar: CalendarLabels,
  known: Map<Series, SeriesForm>,
): SeriesForm {
  const dated = isDated(series, calendar);
  let form = known.get(series);
  if (form?.dated !== dated || form.type !== type || form.scopeId !== scopeId) {
    known.set(series, (form = new SeriesForm(scopeId, type, series, dated)));
  }
  return form;
}
