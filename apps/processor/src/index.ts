export * from './start-processor';
export * from './worker-process';
