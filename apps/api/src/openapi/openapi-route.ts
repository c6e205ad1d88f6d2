import { schema, type PolicyRule } from '@margay/sdk';
import { definePublicRoute, type Endpoint, type PublicRoute } from '../http/endpoint';
import { openApiDocument } from './document';

export function openApiRoute(endpoints: readonly Endpoint[], rules: readonly PolicyRule[]): PublicRoute {
  let document: object | undefined;
  return definePublicRoute({
    method: 'GET',
    path: '/openapi.json',
    summary: 'Describe the API',
    returns: schema.dictionary(schema.any),
    handle: (_input, { rootUrl }) => ({
      ...(document ??= openApiDocument(endpoints, rules)),
      servers: [{ url: rootUrl }],
    }),
  });
}
