export * from './headers';
export * from './http-client';
export * from './options';
export * from './reply';
export * from './trust';
