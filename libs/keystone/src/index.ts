export type { EndpointQuery } from './catalog';
export * from './keystone-session';
export { checkKeystoneOptions, interfaceField, KEYSTONE_OPTIONS } from './options';
export type { EndpointInterface, KeystoneOptions } from './options';
export type { TokenInfo } from './token';
