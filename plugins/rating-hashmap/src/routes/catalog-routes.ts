import {
  defineRoute,
  field,
  schema,
  type ObjectSchema,
  type PluginContext,
  type Route,
  type Shape,
} from '@margay/sdk';
import type { Entry, EntryKind } from '../rules/catalog';
import { COST_TYPES, NAME_LENGTH } from '../rules/rule';
import type { RuleBook } from '../rules/rule-book';
import { created, ignoredId, policy, ROOT, targetId, uuid } from './common';

const name = field.text({ required: true, minLength: 1, maxLength: NAME_LENGTH });

export function entrySchema(kind: EntryKind): ObjectSchema {
  const { text } = schema;
  return { [`${kind}_id`]: text, name: text, ...(kind === 'field' && { service_id: text }) };
}

export function entryReply(kind: EntryKind, entry: Entry): object {
  return {
    [`${kind}_id`]: entry.id,
    name: entry.name,
    ...(kind === 'field' && { service_id: entry.parent_id }),
  };
}

/** Services, fields and groups. */
export function catalogRoutes(book: RuleBook, context: PluginContext): Route[] {
  const types = defineRoute({
    method: 'GET',
    path: `${ROOT}/types`,
    summary: 'List the types of cost',
    policy,
    returns: schema.list(schema.choice(COST_TYPES)),
    handle: () => COST_TYPES,
  });
  const kinds = ['service', 'field', 'group'] as const;
  return [types, ...kinds.flatMap((kind) => entryRoutes(kind, book, context))];
}

function entryRoutes(kind: EntryKind, book: RuleBook, { now }: PluginContext): Route[] {
  const path = `${ROOT}/${kind}s`;
  const idName = `${kind}_id`;
  const returns = entrySchema(kind);
  const isField = kind === 'field';
  const parent = (input: Readonly<Record<string, unknown>>) => (isField ? String(input.service_id) : '');
  return [
    defineRoute<Shape>({
      method: 'GET',
      path,
      aliases: isField ? [`${ROOT}/services/:service_id/fields`] : [],
      summary: `List hashmap ${kind}s`,
      policy,
      input: isField ? { service_id: targetId } : {},
      returns: { [`${kind}s`]: schema.list(returns) },
      async handle(input) {
        const entries = await book.catalog.list(kind, parent(input));
        return { [`${kind}s`]: entries.map((entry) => entryReply(kind, entry)) };
      },
    }),
    defineRoute({
      method: 'GET',
      path: `${path}/:${idName}`,
      summary: `Get a hashmap ${kind}`,
      policy,
      input: { [idName]: targetId },
      returns,
      handle: async (input) => entryReply(kind, await book.catalog.get(kind, String(input[idName]))),
    }),
    defineRoute({
      method: 'POST',
      path,
      summary: `Create a hashmap ${kind}`,
      policy,
      entity: `${kind}_data`,
      input: {
        [idName]: ignoredId,
        name,
        ...(isField && { service_id: field.custom(uuid, { required: true }) }),
      },
      returns,
      status: 201,
      async handle(input, request) {
        const entry = await book.change(() => book.catalog.create(kind, input.name, parent(input)));
        return created(request, entry.id, entryReply(kind, entry));
      },
    }),
    defineRoute<Shape>({
      method: 'DELETE',
      path,
      aliases: [`${path}/:${idName}`],
      summary: `Delete a hashmap ${kind}`,
      policy,
      input: {
        [idName]: targetId,
        ...(kind === 'group' && {
          recursive: field.boolean({ default: false, description: "Delete the group's rules too." }),
        }),
      },
      status: 204,
      handle(input, { caller }) {
        const id = String(input[idName]);
        const editor = { userId: caller.userId, now: now() };
        const keepsRules = kind === 'group' && !input.recursive;
        return keepsRules ? book.dissolveGroup(id, editor) : book.deleteEntry(kind, id, editor);
      },
    }),
  ];
}
