import { openTestDatabase } from '@margay/core';
import type { Database, Plugin } from '@margay/sdk';

/** Makes databases with the plugin's tables. Each opens at its first use, and closes after the spec. */
export function pluginDatabases(plugin: Plugin): () => Database {
  const opened: ReturnType<typeof openTestDatabase>[] = [];
  afterAll(() => Promise.all(opened.map(async (each) => (await each).close())));
  return () => {
    let own: (typeof opened)[number] | undefined;
    const open = async () => {
      if (!own) opened.push((own = openTestDatabase(plugin)));
      return (await own).database;
    };
    return {
      dialect: 'sqlite',
      query: async (sql, parameters) => (await open()).query(sql, parameters),
      execute: async (sql, parameters) => (await open()).execute(sql, parameters),
      transaction: async (work) => (await open()).transaction(work),
      createTable: async (name, definition) => (await open()).createTable(name, definition),
    };
  };
}
