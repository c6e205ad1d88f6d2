import { defineFetcher } from '@margay/sdk';
import { checkFileOptions, FILE_OPTIONS, scopeOf, UsageFiles } from '@margay/usage-file';

export default defineFetcher({
  name: 'file',
  description: 'Bills every scope that has a row in CSV or JSON Lines files.',
  sdk: '^1.0.0',
  options: FILE_OPTIONS,
  checkOptions: checkFileOptions,
  create(options, { scopeKey }) {
    const files = UsageFiles.open(options);
    return {
      // The window is ignored, because a file may gain rows about a time that was searched before.
      async fetchScopes() {
        const { series } = await files.read();
        return [...new Set(series.map((rows) => scopeOf(rows, scopeKey)))];
      },
      async checkHealth() {
        await files.read();
      },
    };
  },
});
