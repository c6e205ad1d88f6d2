export * from '@margay/http-client';
