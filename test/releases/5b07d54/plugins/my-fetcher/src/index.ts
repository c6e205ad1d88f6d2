import { readFile } from 'node:fs/promises';
import { defineFetcher, field, parseFields, parseJson } from 'margay/sdk';

const SOURCE = { scopes: field.list(field.text(), { required: true }) };

/** Replace this with a call to your own system. A failure must reject, never give a shorter list. */
async function readScopes(path: string, signal: AbortSignal): Promise<string[]> {
  const scopes = parseJson(await readFile(path, { encoding: 'utf8', signal }));
  const { values, faults } = parseFields(SOURCE, { scopes });
  if (faults[0]) throw new Error(`${path}: ${faults[0].path.join('.')} ${faults[0].reason}`);
  return values.scopes;
}

export default defineFetcher({
  name: 'my-fetcher',
  description: 'Bills the scopes that a JSON file lists.',
  sdk: '^1.0.0',
  options: {
    path: field.path({ required: true, description: 'A JSON file that holds a list of scope ids.' }),
  },
  create: ({ path }) => ({
    fetchScopes: ({ signal }) => readScopes(path, signal),
    async checkHealth(signal) {
      await readScopes(path, signal);
    },
  }),
});
