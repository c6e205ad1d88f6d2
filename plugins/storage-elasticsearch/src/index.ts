import { Client } from '@elastic/elasticsearch';
import { defineStorageDriver, field } from '@margay/sdk';
import { checkSearchOptions, SEARCH_OPTIONS, SearchStore, type ClientSettings } from '@margay/search-store';

export default defineStorageDriver({
  name: 'elasticsearch',
  description: 'Keeps rated points in Elasticsearch 7.17 or later.',
  sdk: '^1.0.0',
  options: {
    ...SEARCH_OPTIONS,
    api_key: field.text({
      secret: true,
      description: 'An API key in its encoded form, in place of a password.',
    }),
  },
  checkOptions(options) {
    const both = options.api_key !== undefined && options.username !== undefined;
    return [...checkSearchOptions(options), ...(both ? ['set either api_key or username, not both'] : [])];
  },
  create(options, context) {
    const apiKey = options.api_key;
    const connect = (settings: ClientSettings): Client =>
      new Client({ ...settings, auth: apiKey === undefined ? settings.auth : { apiKey } });
    return new SearchStore({ name: 'Elasticsearch', connect }, options, context);
  },
});
