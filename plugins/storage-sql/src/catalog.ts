import {
  clipRun,
  CALENDAR_LABELS,
  calendarLabels,
  chunks,
  mayBeUnpriced,
  monthOf,
  provenanceText,
  type CalendarLabels,
  type Column,
  type Database,
  type Instant,
  type Period,
  type Provenance,
  type Series,
} from '@margay/sdk';
import { dialectOf } from './dialects';
import { entryOf, insertEntries, intern, lookUp, readEntries, type Entry } from './dictionary';
import { endOf, NO_PRICE, type StoredRun } from './runs';
import { isDated, SeriesForm, unitEntry, type Unit } from './series-form';
import { placeholders, ROWS_PER_STATEMENT } from './statements';
import { CALENDAR, dayOf, FAMILIES, SCOPE_KEYS, SCOPE_LOCKS, SCOPES, SERIES, UNITS } from './tables';

export type ScopeNumbers = ReadonlyMap<string | null, number>;

/** What one column has for one row of days. */
export interface SeriesDay {
  readonly day: Instant;
  readonly scope: number;
  readonly series: number;
  readonly family: number;
  readonly runs: readonly StoredRun[];
}

type SeriesRow = { id: number; family: number };
type UnitFinder = (series: Series, provenance?: Provenance) => number;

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
    return dialectOf(this.database).lockRows(this.database, SCOPE_LOCKS, scopes);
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

  /** The columns as they are stored: cut at each midnight, and with numbers for all their text. */
  async addSeries(columns: readonly Column[], scopes: ScopeNumbers): Promise<SeriesDay[]> {
    const unitOf = await this.addUnits(columns);
    const calendars = new Map<Instant, CalendarLabels>();
    const pieces: { day: Instant; form: SeriesForm; runs: StoredRun[] }[] = [];
    for (const column of columns) {
      const { scopeId, type, series } = column;
      for (const [day, runs] of byDay(column, unitOf)) {
        if (!calendars.has(day)) calendars.set(day, calendarLabels(day));
        pieces.push({
          day,
          form: new SeriesForm(scopeId, type, series, isDated(series, calendars.get(day)!)),
          runs,
        });
      }
    }
    const rows = await this.seriesRows(
      pieces.map(({ form }) => form),
      scopes,
    );
    return pieces.map(({ day, form, runs }) => {
      const { id, family } = rows.get(form.hash)!;
      return { day, scope: scopes.get(form.scopeId)!, series: id, family, runs };
    });
  }

  async familiesOf(series: readonly number[]): Promise<Map<number, number>> {
    const rows = await readEntries<SeriesRow>(this.database, SERIES, series, ['family']);
    return new Map(rows.map(({ id, family }) => [id, family]));
  }

  private async addUnits(columns: readonly Column[]): Promise<UnitFinder> {
    const known = new Map<string, Entry>();
    let last: (Unit & { entry: Entry }) | undefined;
    const entryFor = ({ unit, description }: Series, provenance?: Provenance): Entry => {
      if (last?.unit === unit && last.description === description && last.provenance === provenance)
        return last.entry;
      const key = JSON.stringify([unit, description, provenance && provenanceText(provenance)]);
      if (!known.has(key)) known.set(key, unitEntry({ unit, description, provenance }));
      return (last = { unit, description, provenance, entry: known.get(key)! }).entry;
    };
    for (const { series, runs } of columns) for (const { provenance } of runs) entryFor(series, provenance);
    const idOf = await intern(this.database, UNITS, known.values());
    return (series, provenance) => idOf(entryFor(series, provenance));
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

function byDay({ series, rank, runs }: Column, unitOf: UnitFinder): [day: Instant, runs: StoredRun[]][] {
  const days: [Instant, StoredRun[]][] = [];
  let day: Period = { begin: 0, end: 0 };
  let own: StoredRun[] = [];
  for (const run of runs) {
    const { begin, seconds, count, qty } = run;
    const price = mayBeUnpriced(run) ? NO_PRICE : run.price;
    const whole = {
      begin,
      seconds,
      count,
      rank,
      unit: unitOf(series, run.provenance),
      qty,
      price,
      limbs: undefined,
    };
    for (let next = begin; next < endOf(whole); next = endOf(own.at(-1)!)) {
      if (next >= day.end || next < day.begin) days.push([(day = dayOf(next)).begin, (own = [])]);
      own.push(clipRun(whole, day)!);
    }
  }
  return days;
}
