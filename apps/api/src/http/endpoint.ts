import type { IncomingHttpHeaders } from 'node:http';
import type { MaybePromise, Route, RouteRequest, Shape, Values } from '@margay/sdk';

/** What a handler of the API's own sees, beyond what a plugin's does. */
export interface OwnRequest extends Omit<RouteRequest, 'caller'> {
  readonly headers: IncomingHttpHeaders;
  /** The method as it was sent: a HEAD is handled by the GET route. */
  readonly method: string;
}

/** An operation that needs no token, and so has no policy rule. No plugin can bring one. */
export interface PublicRoute<Input extends Shape = Shape> extends Omit<
  Route<Input>,
  'policy' | 'policyTarget' | 'handle'
> {
  handle(input: Values<Input>, request: OwnRequest): MaybePromise<unknown>;
}

export function definePublicRoute<Input extends Shape>(route: PublicRoute<Input>): PublicRoute {
  return route;
}

export type Endpoint = Route | PublicRoute;

export function pathsOf(endpoint: Endpoint): string[] {
  return [endpoint.path, ...(endpoint.aliases ?? [])];
}

export function parametersOf(path: string): string[] {
  return path.split('/').flatMap((segment) => (segment.startsWith(':') ? [segment.slice(1)] : []));
}
