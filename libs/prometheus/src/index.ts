export * from './client';
export * from './collector';
export { diagnoseScopeLabel } from './diagnosis';
export * from './endpoint';
export * from './extra-args';
export * from './promql';
