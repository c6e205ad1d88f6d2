import { test } from 'node:test';
import { createPlugin, openTestDatabase, STORAGE_CHECKS } from 'margay/testkit';
import plugin from './index';

for (const { name, run } of STORAGE_CHECKS) {
  test(name, (t) =>
    // Each check needs a new, empty store.
    run(async () => {
      const { database, close } = await openTestDatabase(plugin);
      t.after(close);
      return createPlugin(plugin, {}, { database });
    }),
  );
}
