import { GNOCCHI_OPTIONS } from '@margay/gnocchi';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  scope_attribute: field.text({ default: 'project_id', description: 'The attribute that names the scope.' }),
  resource_types: field.list(field.text(), {
    default: ['generic'],
    description: 'The resource types to search; generic covers all of them.',
  }),
  ...GNOCCHI_OPTIONS,
};

export type Options = Values<typeof OPTIONS>;
