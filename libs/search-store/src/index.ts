export type { ClientSettings, SearchClient } from './client';
export { checkSearchOptions, SEARCH_OPTIONS } from './options';
export { SearchStore } from './search-store';
