import { interfaceField, KEYSTONE_OPTIONS } from '@margay/keystone';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  keystone_version: field.choice(['3', '3.0', 'v3'], {
    default: '3',
    description: 'Version of the identity API. Keystone serves no other.',
  }),
  ignore_rating_role: field.boolean({
    default: false,
    description: 'Rate every project, and not only those on which this user has the role rating.',
  }),
  ignore_disabled_tenants: field.boolean({ default: false, description: 'Leave disabled projects out.' }),
  interface: interfaceField('public'),
  region_name: field.text({ description: 'Region of the identity endpoint in the catalog. Default: any.' }),
  ...KEYSTONE_OPTIONS,
};

export type Options = Values<typeof OPTIONS>;
