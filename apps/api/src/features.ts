import { auth } from './auth';
import { billing } from './billing';
import { charges } from './charges';
import { collection } from './collection';
import { events } from './events';
import type { Feature } from './feature';
import { monitoring } from './monitoring';
import { notices } from './notices';
import { pricing } from './pricing';
import { rating } from './rating';
import { scopes } from './scopes';

export const FEATURES: readonly Feature[] = [
  auth,
  scopes,
  collection,
  rating,
  charges,
  pricing,
  notices,
  billing,
  events,
  monitoring,
];

export const ROUTE_POLICIES = FEATURES.flatMap(({ policies }) => policies);
