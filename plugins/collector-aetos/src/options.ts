import { interfaceField, KEYSTONE_OPTIONS } from '@margay/keystone';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  interface: interfaceField('public'),
  region_name: field.text({ description: 'Region of the endpoint in the catalog. Default: any.' }),
  all_projects_roles: field.list(field.text(), {
    default: ['admin', 'service'],
    description: 'The roles that the policy of Aetos lets query every project.',
  }),
  ...KEYSTONE_OPTIONS,
};

export type Options = Values<typeof OPTIONS>;
