// Published as `margay/keystone`, so nothing here can be taken back. What only the host needs is in internal.ts.
export type { EndpointQuery } from './catalog';
export { identityUrl } from './identity-api';
export { KeystoneSession } from './keystone-session';
export { checkKeystoneOptions, interfaceField, KEYSTONE_OPTIONS } from './options';
export type { EndpointInterface, KeystoneOptions } from './options';
export { hasRole, type TokenInfo } from './token';
