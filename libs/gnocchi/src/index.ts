export * from './filter';
export * from './gnocchi-client';
export * from './options';
