import { parseTime, type CloudKittyRow } from '@margay/sdk';
import type { Lifetime } from './lifetime';

/**
 * The lifetime of a rule in CloudKitty's database, which holds these times in its server's zone. A rule
 * from before there were lifetimes applies to all time.
 */
export function importedLifetime(row: CloudKittyRow): Lifetime {
  const time = (text?: string | null) => (text ? parseTime(text, { zone: 'local' }) : null);
  return {
    start: time(row.start),
    end: time(row.end),
    description: row.description ?? null,
    created_at: time(row.created_at) ?? 0,
    created_by: row.created_by ?? 'cloudkitty',
    updated_by: row.updated_by ?? null,
    deleted: time(row.deleted),
    deleted_by: row.deleted_by ?? null,
  };
}
