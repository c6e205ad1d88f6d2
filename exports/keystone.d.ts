export * from '@margay/keystone';
