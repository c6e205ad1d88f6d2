import type { ApiClient, Json } from '../api-client';

export interface Operation {
  readonly method: string;
  /** With `{name}` for a parameter. */
  readonly path: string;
  /** Such as `GET /v2/summary`. */
  readonly name: string;
  readonly queryNames: readonly string[];
}

/** Every operation in the server's OpenAPI document, so that a test covers routes that are added later. */
export async function operationsOf(api: ApiClient): Promise<Operation[]> {
  const { paths } = (await api.ok('GET', '/openapi.json')).body;
  return Object.entries<Json>(paths).flatMap(([path, methods]) =>
    Object.entries<Json>(methods).map(([verb, { parameters }]) => ({
      method: verb.toUpperCase(),
      path,
      name: `${verb.toUpperCase()} ${path}`,
      queryNames: parameters.filter((one: Json) => one.in === 'query').map((one: Json) => one.name),
    })),
  );
}
