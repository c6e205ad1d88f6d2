export * from './config/load-site';
export * from './config/settings';
export * from './config/site';
export * from './reports';
