import { defineRatingModule } from '@margay/sdk';
import { Hashmap } from './hashmap';
import { OVERVIEW_POLICIES } from './routes/overview-route';
import { MIGRATIONS } from './rules/tables';

export default defineRatingModule({
  name: 'hashmap',
  // CloudKitty's clients show this text, so it is part of the API.
  description: 'HashMap rating module.',
  sdk: '^1.0.0',
  hotConfig: true,
  migrations: MIGRATIONS,
  policies: OVERVIEW_POLICIES,
  create: (_options, context) => new Hashmap(context),
});
