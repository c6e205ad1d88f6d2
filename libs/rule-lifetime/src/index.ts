export * from './filters';
export * from './imported';
export * from './lifetime';
export * from './versioned-table';
export * from './wire';
