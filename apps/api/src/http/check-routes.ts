import { ConfigurationError, type PolicyRule, type Route } from '@margay/sdk';
import { parametersOf, pathsOf } from './endpoint';

const PATH = /^\/v[12](?:\/(?:[\w.-]+|:\w+))+$/;

/** Throws a `ConfigurationError` that lists every route that cannot be served. */
export function checkRoutes(routes: readonly Route[], rules: readonly PolicyRule[]): void {
  const faults: string[] = [];
  const taken = new Set<string>();
  for (const route of routes) {
    const refuse = (reason: string, path = route.path) =>
      faults.push(`route ${route.method} ${path} ${reason}`);
    if (!route.policy) refuse('names no policy rule');
    else if (!rules.some(({ name }) => name === route.policy)) {
      refuse(`names the policy rule '${route.policy}', which is not among its plugin's policies`);
    }
    for (const path of pathsOf(route)) {
      if (!PATH.test(path)) refuse('must begin with /v1/ or /v2/ and hold only words and :parameters', path);
      for (const name of parametersOf(path)) {
        if (!Object.hasOwn(route.input ?? {}, name)) refuse(`has no input field for :${name}`, path);
      }
      const key = `${route.method} ${path.replace(/:\w+/g, ':')}`;
      if (taken.has(key)) refuse('is declared twice', path);
      taken.add(key);
    }
  }
  if (faults.length > 0) throw new ConfigurationError(faults);
}
