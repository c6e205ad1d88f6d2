import { monthOf, type Database, type Instant, type Migration, type TableDefinition } from '@margay/sdk';
import { REPACK } from './repack';
import { sumAgain } from './roll-ups';
import { CALENDAR, SCOPES, SERIES_MONTHS } from './tables';

type Columns = TableDefinition['columns'];

const amounts: Columns = {
  qty0: 'integer',
  qty1: 'integer',
  qty2: 'integer',
  qty3: 'integer',
  price0: 'integer',
  price1: 'integer',
  price2: 'integer',
  price3: 'integer',
};
const place: Columns = { begin_at: 'integer', scope: 'integer', series: 'integer' };

function dictionary(columns: Columns = {}): TableDefinition {
  return { columns: { id: 'id', hash: 'code', ...columns, body: 'text' }, unique: [['hash']] };
}

function rollUp(): TableDefinition {
  return { columns: { ...place, points: 'integer', ...amounts }, primaryKey: Object.keys(place) };
}

/** Format 1. The README says what the tables that remain hold. */
const FIRST_TABLES: Readonly<Record<string, TableDefinition>> = {
  margay_sql_scopes: dictionary(),
  margay_sql_scope_keys: dictionary(),
  margay_sql_units: dictionary(),
  margay_sql_families: dictionary({ scope: 'integer', dated: 'integer', terms: 'text' }),
  margay_sql_series: dictionary({ scope: 'integer', dated: 'integer', terms: 'text', family: 'integer' }),
  margay_sql_calendar: {
    columns: {
      begin_at: 'integer',
      week_of_the_year: 'code',
      day_of_the_year: 'code',
      month: 'code',
      year: 'code',
    },
    primaryKey: ['begin_at'],
  },
  margay_sql_points: {
    columns: { ...place, ordinal: 'integer', seconds: 'integer', unit: 'integer', ...amounts },
    primaryKey: [...Object.keys(place), 'ordinal'],
  },
  margay_sql_series_days: rollUp(),
  margay_sql_family_periods: rollUp(),
  margay_sql_family_days: rollUp(),
  margay_sql_family_months: rollUp(),
};

/** It may be begun again. */
async function sumSeriesMonths(database: Database): Promise<void> {
  await database.createTable(SERIES_MONTHS.table, rollUp());
  await database.execute(`DELETE FROM ${SERIES_MONTHS.table}`);
  const scopes = (await database.query<{ id: number }>(`SELECT id FROM ${SCOPES}`)).map(({ id }) => id);
  const calendar = await database.query<{ begin_at: Instant }>(`SELECT begin_at FROM ${CALENDAR}`);
  for (const month of new Set(calendar.map(({ begin_at }) => monthOf(begin_at).begin)))
    await sumAgain(database, SERIES_MONTHS, scopes, monthOf(month));
}

export const MIGRATIONS: readonly Migration[] = [
  {
    name: '001-points',
    async up(database) {
      for (const [name, definition] of Object.entries(FIRST_TABLES))
        await database.createTable(name, definition);
    },
  },
  REPACK,
  { name: '003-series-months', up: sumSeriesMonths },
];
