// For the host alone, which also checks the tokens of its callers.
export { rulesAllow } from './access-rules';
export { loginRequest } from './login-request';
export { readToken, type TokenDetails } from './token';
export { validateToken } from './validation';
