import type { PolicyRule, Route } from '@margay/sdk';
import type { Type } from '@nestjs/common';
import type { PublicRoute } from './http/endpoint';

export interface RouteProvider {
  routes?(): readonly Route[];
  /** Those that need no token. */
  publicRoutes?(): readonly PublicRoute[];
}

/** What one folder adds to the API. Its `index.ts` exports one, and `features.ts` lists it. */
export interface Feature {
  /** The core's modules whose services its routes inject. */
  readonly imports: readonly Type[];
  readonly routes: readonly Type<RouteProvider>[];
  readonly policies: readonly PolicyRule[];
}
