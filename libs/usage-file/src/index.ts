export * from './options';
export * from './usage';
export * from './usage-files';
