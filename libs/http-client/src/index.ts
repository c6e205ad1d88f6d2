// Published as `margay/http`, so nothing here can be taken back. What only the host needs is in internal.ts.
export { HttpClient, type HttpClientOptions, type HttpRequest } from './http-client';
export { CLIENT_CERTIFICATE_OPTIONS, HTTP_OPTIONS, type HttpOptions } from './options';
export { readPem } from './pem';
export { describeReply, ReplyTimeoutError, rethrowAfterPing, type HttpReply } from './reply';
export { usualAuthorities } from './trust';
export { basicAuthorization, joinUrl, safeUrl } from './urls';
