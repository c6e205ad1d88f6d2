export * from './monasca-client';
export * from './options';
