export * from '@margay/testkit';
