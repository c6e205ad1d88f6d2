import { statSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolders } from '../../../../test/support/scratch';
import { StateDatabase } from './state-database';

const folder = scratchFolders();

it('commits a large transaction, and has copied it from the log when it resolves', async () => {
  const file = join(folder({}), 'state.sqlite');
  const database = await StateDatabase.open({ dialect: 'sqlite', file });
  try {
    await database.createTable('numbers', { columns: { n: 'integer' } });
    await database.execute(
      'WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up LIMIT 60000) INSERT INTO numbers SELECT n FROM up',
    );
    // Too few pages for SQLite to copy by itself.
    expect(statSync(file).size).toBeGreaterThan(300_000);
    expect(await database.queryLong('SELECT COUNT(*) AS n FROM numbers')).toEqual([{ n: 60_000 }]);
  } finally {
    await database.close();
  }
});
