export * from './filters';
export * from './lifetime';
export * from './versioned-table';
export * from './wire';
