import { defineFetcher, field } from '@margay/sdk';
import { checkFileOptions, FILE_OPTIONS, UsageFiles } from '@margay/usage-file';
import { describeScopes, unfilledColumns } from './descriptions';

export default defineFetcher({
  name: 'file',
  description: 'Bills every scope that has a row in CSV or JSON Lines files.',
  sdk: '^1.0.0',
  options: {
    options_section: field.text({
      default: 'collector_file',
      description: 'The section in which the options that are not set here are looked up.',
    }),
    ...FILE_OPTIONS,
    name_column: field.text({ description: 'The column with what people call a scope.' }),
    attribute_columns: field.list(field.text(), {
      default: [],
      description: 'Columns by which scopes are assigned to accounts, such as a cost centre.',
    }),
  },
  optionsFrom: 'options_section',
  checkOptions: (options) => checkFileOptions(options),
  create(options, { scopeKey }) {
    const files = UsageFiles.open(options, scopeKey);
    const describes = options.name_column !== undefined || options.attribute_columns.length > 0;
    const describe = async (scopeIds: readonly string[]) =>
      describes ? describeScopes(await files.read(), scopeIds, options) : [];
    return {
      // The window is ignored, because a file may gain rows about a time that was searched before.
      async fetchScopes() {
        const usage = await files.read();
        const scopes = await usage.scopes();
        const unscoped = scopes.get('');
        if (unscoped && (!usage.layout.hasBlanks || scopes.size === 1))
          throw usage.unscoped(unscoped.holding, unscoped.line);
        return [...scopes.keys()].filter((scopeId) => scopeId !== '');
      },
      async firstUsage({ scopeIds }) {
        const scopes = await (await files.read()).scopes();
        return new Map(scopeIds.filter((id) => scopes.has(id)).map((id) => [id, scopes.get(id)!.earliest]));
      },
      describeScopes: ({ scopeIds }) => describe(scopeIds),
      diagnose: async ({ scopeIds }) =>
        scopeIds.length > 0 ? unfilledColumns(await describe(scopeIds), options) : [],
      checkHealth: () => files.check(),
      stop: () => files.stop(),
    };
  },
});
