export { checkApi } from './check-api';
export { API_SECTIONS, ApiSettings } from './settings';
export { startApi } from './start-api';
export { billingFileSchema } from './billing/file-schema';
