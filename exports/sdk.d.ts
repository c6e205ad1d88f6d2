export * from '@margay/sdk';
