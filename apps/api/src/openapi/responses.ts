import { STATUS_CODES } from 'node:http';
import { schema, toJsonSchema, type BodySchema, type RouteResponse } from '@margay/sdk';
import { isV1 } from '../http/conventions';
import type { Endpoint } from '../http/endpoint';
import { objectSchemaOf } from './schema';

interface Response {
  readonly description?: string;
  content?: Record<string, object>;
}

const JSON_TYPE = 'application/json';
const REFUSED = 'Refused (4xx), or a service that Margay needs is down (503)';
const { text, integer } = schema;

function refusal(description: string, body: BodySchema): Response {
  return { description, content: { [JSON_TYPE]: { schema: toJsonSchema(body) } } };
}

export const ERROR_RESPONSES = {
  ErrorV1: refusal(REFUSED, { faultcode: text, faultstring: text, debuginfo: text.orNull() }),
  ErrorV2: refusal(REFUSED, { message: text }),
  Unauthorized: refusal('No valid token', { error: { code: integer, title: text, message: text } }),
};

/** The `responses` of an operation. */
export function responsesOf(endpoint: Endpoint): object {
  return {
    ...ownResponsesOf(endpoint),
    401: { $ref: '#/components/responses/Unauthorized' },
    default: { $ref: `#/components/responses/Error${isV1(endpoint.path) ? 'V1' : 'V2'}` },
  };
}

function ownResponsesOf({ status, returns, output, responses }: Endpoint): Record<string, Response> {
  const byStatus: Record<string, Response> = {};
  const add = ({ status: code = status ?? 200, mediaType }: RouteResponse, body?: object) => {
    const response = (byStatus[code] ??= { description: STATUS_CODES[code] ?? 'Success' });
    if (!body && !mediaType) return;
    response.content = { ...response.content, [mediaType ?? JSON_TYPE]: { schema: body } };
  };
  if (returns) add({}, toJsonSchema(returns));
  else if (output) add({}, objectSchemaOf(output));
  else if (status === 204 || status === 302) add({});
  // A plugin need not declare its reply, which can then be anything.
  else if (!responses) return { [status ?? '2XX']: { description: 'Success', content: { '*/*': {} } } };
  for (const response of responses ?? []) add(response, response.body && toJsonSchema(response.body));
  return byStatus;
}
