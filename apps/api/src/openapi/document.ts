import { field, type PolicyRule } from '@margay/sdk';
import { parametersOf, pathsOf, type Endpoint } from '../http/endpoint';
import { ERROR_RESPONSES, responsesOf } from './responses';
import { objectSchemaOf, schemaOf } from './schema';

const text = field.text({ required: true });

const COMPONENTS = {
  securitySchemes: { token: { type: 'apiKey', in: 'header', name: 'X-Auth-Token' } },
  responses: ERROR_RESPONSES,
};

/** The OpenAPI 3.1 document of `endpoints`. */
export function openApiDocument(endpoints: readonly Endpoint[], rules: readonly PolicyRule[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const endpoint of endpoints) {
    for (const path of pathsOf(endpoint)) {
      const operations = (paths[path.replace(/:(\w+)/g, '{$1}')] ??= {});
      operations[endpoint.method.toLowerCase()] = operationOf(endpoint, path, rules);
    }
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Margay',
      version: '2',
      description:
        "CloudKitty's v1 and v2 APIs, and Margay's additions. Numbers are exact decimals in both directions. " +
        'In v1, any argument may stand in the query or in a JSON body.',
    },
    paths,
    components: COMPONENTS,
  };
}

function operationOf(endpoint: Endpoint, path: string, rules: readonly PolicyRule[]): object {
  const { method, summary, input = {} } = endpoint;
  const rule = 'policy' in endpoint ? rules.find(({ name }) => name === endpoint.policy) : undefined;
  const inPath = parametersOf(path);
  const hasBody = method !== 'GET' && method !== 'DELETE';
  const inBody = Object.entries(input).filter(([name]) => hasBody && !inPath.includes(name));
  const parameters = Object.entries(input).flatMap(([name, declared]): object[] => {
    const { description, required } = declared;
    if (inPath.includes(name))
      return [{ name, in: 'path', description, required: true, schema: schemaOf(text) }];
    // What has no type of its own reaches its reader as one text, or as several if it is repeated.
    const schema = schemaOf(declared.type === 'any' ? field.list(text) : declared);
    return hasBody ? [] : [{ name, in: 'query', description, required, schema }];
  });
  const body = { schema: objectSchemaOf(Object.fromEntries(inBody)) };
  return {
    operationId: `${method.toLowerCase()}${path.replace(/\/:/g, '_by_').replace(/\W/g, '_')}`,
    tags: [tagOf(path)],
    summary,
    description: rule
      ? `Policy rule \`${rule.name}\`, by default \`${rule.default || '@'}\`.`
      : 'Needs no token.',
    'x-policy-rule': rule && { name: rule.name, default: rule.default },
    security: rule ? [{ token: [] }] : [],
    parameters,
    requestBody: inBody.length > 0 ? { content: { 'application/json': body } } : undefined,
    responses: responsesOf(endpoint),
  };
}

/** The version and the resource, such as `v2 scope` or `v1 hashmap`. */
function tagOf(path: string): string {
  const [, version, resource] = /^\/(v\d)\/(?:rating\/module_config\/(?=\w))?([\w-]+)/.exec(path) ?? [];
  return version ? `${version} ${resource}` : 'service';
}
