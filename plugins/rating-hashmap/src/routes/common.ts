import { field, InvalidInputError, reply, type Reply, type RouteRequest } from '@margay/sdk';

export const ROOT = '/v1/rating/module_config/hashmap';

/** The host declares this rule, which guards the configuration of every rating module. */
export const policy = 'rating:module_config';

const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/;

/** Reads an id in an entity's body, with or without hyphens. */
export function uuid(raw: unknown): string {
  const parts = typeof raw === 'string' ? UUID.exec(raw.toLowerCase()) : null;
  if (parts) return parts.slice(1).join('-');
  throw new InvalidInputError(`Invalid UUID, got '${typeof raw === 'string' ? raw.slice(0, 80) : ''}'`);
}

/** The id of the thing asked for. Any text will do: a malformed one is simply not found. */
export const targetId = field.text({ required: true });

export const ignoredId = field.text({ description: 'Ignored: the server makes the id.' });

export function created(request: RouteRequest, id: string, body: object): Reply {
  return reply({ status: 201, headers: { location: `${request.url}/${id}` }, body });
}
