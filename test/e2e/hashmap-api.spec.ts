import type { ApiClient } from '../support/api-client';
import { describeHashmapApi } from '../support/suites/hashmap-suite';
import { testSites } from '../support/margay';

const site = testSites()();
let api: ApiClient;

beforeAll(async () => {
  api = await site.api('api', { TZ: 'Europe/Berlin' });
});

describeHashmapApi(() => api);
