import { field, type Values } from '@margay/sdk';

/** As `forced_project_id`: each scope's metrics are kept in that scope's own project. */
export const OWN_PROJECT = 'SCOPE_ID';

export const EXTRA_ARGS = {
  resource_key: field.text({
    default: 'resource_id',
    minLength: 1,
    description: 'The dimension that identifies a resource.',
  }),
  aggregation_method: field.choice(['max', 'min', 'mean', 'avg', 'sum', 'count'], {
    default: 'max',
    description: 'How to reduce the measurements of a period.',
  }),
  forced_project_id: field.text({
    default: '',
    description: `Project whose metrics are read, or ${OWN_PROJECT} for that of each scope. Default: the user's own.`,
  }),
};

export type ExtraArgs = Values<typeof EXTRA_ARGS>;
