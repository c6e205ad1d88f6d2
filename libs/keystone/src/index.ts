export * from './access-rules';
export type { EndpointQuery } from './catalog';
export * from './keystone-session';
export { loginRequest } from './login-request';
export { checkKeystoneOptions, interfaceField, KEYSTONE_OPTIONS } from './options';
export type { EndpointInterface, KeystoneOptions } from './options';
export { hasRole, readToken, type TokenInfo } from './token';
