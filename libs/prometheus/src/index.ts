export * from './client';
export * from './collector';
export * from './endpoint';
export * from './extra-args';
export * from './promql';
