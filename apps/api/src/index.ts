export { checkApi } from './check-api';
export { API_SECTIONS } from './settings';
export { startApi, type RunningApi } from './start-api';
