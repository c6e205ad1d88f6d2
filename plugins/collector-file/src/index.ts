import { defineCollector } from '@margay/sdk';
import { checkFileOptions } from '@margay/usage-file';
import { FileCollector } from './file-collector';
import { MIGRATIONS } from './ledger/migrations';
import { checkExtraArgs, EXTRA_ARGS, OPTIONS } from './options';

export default defineCollector({
  name: 'file',
  description: 'Reads usage from CSV or JSON Lines files.',
  sdk: '^1.0.0',
  options: OPTIONS,
  extraArgs: EXTRA_ARGS,
  migrations: MIGRATIONS,
  checkOptions: (options) => checkFileOptions(options),
  checkMetric: ({ extraArgs }) => ({ faults: checkExtraArgs(extraArgs) }),
  create: (options, context) => new FileCollector(options, context),
});
