import {
  chunks,
  monthOf,
  type Database,
  type Instant,
  type Migration,
  type TableDefinition,
} from '@margay/sdk';
import { REPACK } from './repack';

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

const SCOPES_PER_SUM = 200;

/** A few scopes at a time, since the database sorts their days in memory. It may be begun again. */
async function sumSeriesMonths(database: Database): Promise<void> {
  await database.createTable('margay_sql_series_months', rollUp());
  await database.execute('DELETE FROM margay_sql_series_months');
  const sums = ['points', ...Object.keys(amounts)];
  const scopes = await database.query<{ id: number }>('SELECT id FROM margay_sql_scopes');
  const days = await database.query<{ begin_at: Instant }>('SELECT DISTINCT begin_at FROM margay_sql_days');
  for (const month of new Set(days.map(({ begin_at }) => monthOf(begin_at).begin))) {
    const own = days.map(({ begin_at }) => begin_at).filter((day) => monthOf(day).begin === month);
    for (const chunk of chunks(scopes, SCOPES_PER_SUM)) {
      await database.execute(
        `INSERT INTO margay_sql_series_months (begin_at, scope, series, ${sums.join(', ')})
         SELECT ${month}, scope, series, ${sums.map((column) => `SUM(${column})`).join(', ')} FROM margay_sql_days
         WHERE begin_at IN (${own.join(',')}) AND scope IN (${chunk.map(({ id }) => id).join(',')}) GROUP BY scope, series`,
      );
    }
  }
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
