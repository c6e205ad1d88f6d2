import { checkKeystoneOptions, interfaceField, KEYSTONE_OPTIONS } from '@margay/keystone';
import { field, type Values } from '@margay/sdk';

export const GNOCCHI_OPTIONS = {
  gnocchi_auth_type: field.choice(['keystone', 'basic'], {
    default: 'keystone',
    description: 'How Gnocchi authenticates its users.',
  }),
  gnocchi_endpoint: field.url({ description: 'Address of Gnocchi, for basic authentication.' }),
  gnocchi_user: field.text({ description: 'User, for basic authentication.' }),
  interface: interfaceField('internal'),
  region_name: field.text({ default: 'RegionOne', description: 'Region of the endpoint in the catalog.' }),
  http_pool_maxsize: field.integer({ default: 10, min: 1, description: 'Most requests to Gnocchi at once.' }),
  ...KEYSTONE_OPTIONS,
};

export type GnocchiOptions = Values<typeof GNOCCHI_OPTIONS>;

export function checkGnocchiOptions(options: GnocchiOptions): string[] {
  if (options.gnocchi_auth_type === 'keystone') return checkKeystoneOptions(options);
  if (options.gnocchi_endpoint && options.gnocchi_user) return [];
  return ['set gnocchi_endpoint and gnocchi_user, since gnocchi_auth_type is basic'];
}
