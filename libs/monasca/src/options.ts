import { interfaceField, KEYSTONE_OPTIONS } from '@margay/keystone';
import { field, type Values } from '@margay/sdk';

export const MONASCA_OPTIONS = {
  monasca_service_name: field.text({ default: 'monasca', description: 'Name of Monasca in the catalog.' }),
  interface: interfaceField('internal'),
  region_name: field.text({ description: 'Region of the endpoint in the catalog. Default: any.' }),
  delegate_roles: field.list(field.text(), {
    default: ['admin', 'monitoring-delegate'],
    description: "The roles that may read other projects: Monasca's delegate_authorized_roles.",
  }),
  page_size: field.integer({ default: 10_000, min: 1, max: 10_000, description: 'Most rows in one reply.' }),
  ...KEYSTONE_OPTIONS,
};

export type MonascaOptions = Values<typeof MONASCA_OPTIONS>;
