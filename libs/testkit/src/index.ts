export type { Check } from './check';
export { MemoryStorage } from './storage/memory-storage';
export { STORAGE_CHECKS } from './storage/storage-checks';
export type { OpenStorage } from './storage/trial';
