export * from './guard';
export * from './importer';
export type { ImportCount } from './ledger';
