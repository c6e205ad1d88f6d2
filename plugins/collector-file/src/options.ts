import { field, type Values } from '@margay/sdk';
import { FILE_OPTIONS } from '@margay/usage-file';

export const OPTIONS = {
  ...FILE_OPTIONS,
  wait_for_updates: field.boolean({
    default: true,
    description:
      'Hold back a period that ended after the files were last written, and do not bill it as empty.',
  }),
};

export const EXTRA_ARGS = {
  aggregation_method: field.choice(['avg', 'count', 'last', 'max', 'min', 'sum'], {
    default: 'max',
    description: 'How the rows of one period with the same groupby and metadata labels become one value.',
  }),
};

export type Options = Values<typeof OPTIONS>;
export type ExtraArgs = Values<typeof EXTRA_ARGS>;
