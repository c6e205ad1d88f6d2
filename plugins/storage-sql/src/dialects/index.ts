import type { Database } from '@margay/sdk';
import type { Dialect } from './dialect';
import { mysql } from './mysql';
import { sqlite } from './sqlite';

export type { Dialect };

const DIALECTS: Readonly<Record<Database['dialect'], Dialect>> = { mysql, sqlite };

export function dialectOf(database: Database): Dialect {
  return DIALECTS[database.dialect];
}
