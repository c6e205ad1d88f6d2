import { LIFETIME_FILTERS, matchesFilters } from '@margay/rule-lifetime';
import {
  defineRoute,
  field,
  InvalidInputError,
  NotFoundError,
  reply,
  schema,
  type PluginContext,
  type Route,
  type Shape,
  type Values,
} from '@margay/sdk';
import type { Rule, RuleKind } from '../rules/rule';
import type { RuleBook } from '../rules/rule-book';
import { entryReply, entrySchema } from './catalog-routes';
import { created, ignoredId, policy, ROOT, targetId } from './common';
import { editedRule, newRule } from './rule-edits';
import { RULE_INPUT, ruleReply, ruleSchema, type RuleInput } from './rule-shapes';

const LIST_FILTERS = {
  service_id: field.text({ description: 'Only rules on this service itself.' }),
  field_id: field.text({ description: 'Only rules on this field, unless service_id is given.' }),
  group_id: field.text({ description: 'Only rules of this group.' }),
  no_group: field.boolean({ default: false, description: 'Only rules without a group.' }),
  tenant_id: field.text({ description: 'Counts only with filter_tenant.' }),
  filter_tenant: field.boolean({ default: false, description: 'Only rules of tenant_id, or of no tenant.' }),
  all: field.boolean({ default: false, description: 'Allow a list with no service, field or group.' }),
  ...LIFETIME_FILTERS,
};

/** Mappings and thresholds. */
export function ruleRoutes(book: RuleBook, context: PluginContext): Route[] {
  return (['mapping', 'threshold'] as const).flatMap((kind) => [
    ...listRoutes(kind, book, context),
    ...readRoutes(kind, book, context),
    ...writeRoutes(kind, book, context),
  ]);
}

function selection(filters: Values<typeof LIST_FILTERS>): Partial<Rule> {
  const { service_id, field_id, group_id } = filters;
  return {
    ...(service_id ? { service_id, field_id: null } : { field_id: field_id || undefined }),
    group_id: group_id || (filters.no_group ? null : undefined),
    tenant_id: filters.filter_tenant ? filters.tenant_id || null : undefined,
  };
}

function listRoutes(kind: RuleKind, book: RuleBook, { now, periodLength }: PluginContext): Route[] {
  const common = {
    method: 'GET',
    policy,
    returns: { [`${kind}s`]: schema.list(ruleSchema(kind)) },
    async handle(filters: Values<typeof LIST_FILTERS>) {
      if (
        kind === 'threshold' &&
        !(filters.service_id || filters.field_id || filters.group_id || filters.all)
      ) {
        throw new InvalidInputError('You must specify service_id, field_id or group_id, or all=true.');
      }
      const rules = await book.find({ kind, ...selection(filters) });
      const instant = now();
      const listed = rules.filter((rule) => matchesFilters(rule, filters, instant));
      return { [`${kind}s`]: listed.map((rule) => ruleReply(rule, periodLength)) };
    },
  } as const;
  return [
    defineRoute({
      ...common,
      path: `${ROOT}/${kind}s`,
      aliases: [`${ROOT}/services/:service_id/${kind}s`, `${ROOT}/fields/:field_id/${kind}s`],
      summary: `List hashmap ${kind}s`,
      input: LIST_FILTERS,
    }),
    defineRoute({
      ...common,
      path: `${ROOT}/groups/${kind}s`,
      aliases: [`${ROOT}/groups/:group_id/${kind}s`],
      summary: `List the ${kind}s of a group`,
      input: { ...LIST_FILTERS, group_id: field.text({ required: true, minLength: 1 }) },
    }),
  ];
}

function readRoutes(kind: RuleKind, book: RuleBook, { periodLength }: PluginContext): Route[] {
  const idName = `${kind}_id`;
  return [
    defineRoute<Shape>({
      method: 'GET',
      path: `${ROOT}/${kind}s/:${idName}`,
      summary: `Get a hashmap ${kind}`,
      policy,
      input: {
        [idName]: targetId,
        // CloudKitty shows a deleted mapping, but no deleted threshold.
        deleted: field.boolean({ default: kind === 'mapping', description: 'Find it even if deleted.' }),
      },
      returns: ruleSchema(kind),
      async handle(input) {
        const rule = await book.get(kind, String(input[idName]), { deleted: input.deleted === true });
        return ruleReply(rule, periodLength);
      },
    }),
    defineRoute({
      method: 'GET',
      path: `${ROOT}/${kind}s/group`,
      aliases: [`${ROOT}/${kind}s/:${idName}/group`],
      summary: `Get the group of a ${kind}`,
      policy,
      input: { [idName]: targetId },
      returns: entrySchema('group'),
      async handle(input) {
        const id = String(input[idName]);
        const [rule] = await book.find({ id, kind });
        const group = rule?.group_id && (await book.catalog.find('group', rule.group_id));
        if (group) return entryReply('group', group);
        throw new NotFoundError(`${kind === 'mapping' ? 'Mapping' : 'Threshold'} has no group (UUID: ${id})`);
      },
    }),
  ];
}

function writeRoutes(kind: RuleKind, book: RuleBook, { now, periodLength }: PluginContext): Route[] {
  const idName = `${kind}_id`;
  const path = `${ROOT}/${kind}s`;
  const aliases = [`${path}/:${idName}`];
  const { catalog } = book;
  return [
    defineRoute<Shape>({
      method: 'POST',
      path,
      summary: `Create a hashmap ${kind}`,
      policy,
      entity: `${kind}_data`,
      input: { [idName]: ignoredId, ...RULE_INPUT[kind] },
      returns: ruleSchema(kind),
      status: 201,
      handle(input, request) {
        const editor = { userId: request.caller.userId, now: now() };
        return book.change(async () => {
          const rule = await newRule(kind, input as RuleInput, editor, catalog);
          await book.add(rule);
          return created(request, rule.id, ruleReply(rule, periodLength));
        });
      },
    }),
    defineRoute<Shape>({
      method: 'PUT',
      path,
      aliases,
      summary: `Change a hashmap ${kind}`,
      policy,
      entity: kind,
      input: { [idName]: targetId, ...RULE_INPUT[kind] },
      status: 302,
      async handle(input, { caller, url }) {
        const edit = async () => {
          const stored = await book.get(kind, String(input[idName]));
          const editor = { userId: caller.userId, now: now() };
          return editedRule(stored, input as RuleInput, editor, { catalog, periodLength });
        };
        // Clients repeat a PUT for every 302, and those repeats should not each make a revision.
        if (await edit()) {
          await book.change(async () => {
            const rule = await edit();
            if (rule) await book.update(rule);
          });
        }
        return reply({ status: 302, headers: { location: url } });
      },
    }),
    defineRoute({
      method: 'DELETE',
      path,
      aliases,
      summary: `Delete a hashmap ${kind}`,
      policy,
      input: { [idName]: targetId },
      status: 204,
      handle: (input, { caller }) =>
        book.delete(kind, String(input[idName]), { userId: caller.userId, now: now() }),
    }),
  ];
}
