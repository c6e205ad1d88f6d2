export * from './options';
export { PythonError } from './python-process';
export * from './python-runner';
export type { Code } from './wire';
